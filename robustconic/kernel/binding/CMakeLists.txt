include(CheckCXXCompilerFlag) include(CheckCXXSourceCompiles) include(CheckCXXSourceRuns)

#Where the compiler has them.Without the first, GCC 12 loses writes that a recursive method makes through a member
#pointer(seen in rules / arcs.hpp on AArch64).Without the second, it clears small arrays with a slow instruction.
    foreach (flag - fno - ipa - modref - mstringop -
                 strategy = vector_loop) string(MAKE_C_IDENTIFIER HAS${flag} has_flag) check_cxx_compiler_flag(${
        flag} ${has_flag}) if (${has_flag}) list(APPEND OPTIONAL_FLAGS ${flag}) endif() endforeach()

        file(GLOB SOURCES CONFIGURE_DEPENDS*.cpp)

            function(add_kernel name) nanobind_add_module(${
                name} STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN robustconic ${
                SOURCES}) target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}) target_link_libraries(${
                name} PRIVATE Threads::Threads) target_compile_definitions(${name} PRIVATE RC_MODULE = ${name})
#Error - free transforms need each operation rounded exactly as written.
                target_compile_options(${name} PRIVATE - O2 - fno - fast - math - ffp -
                                           contract = off - fno - math - errno - Wall -
                                                      Wextra ${ARGN}) target_compile_options(${name} PRIVATE ${
                    OPTIONAL_FLAGS})
#With CMAKE_UNITY_BUILD the parts make one unit, and the headers that they share are compiled once.
                    set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0) if (
                        ROBUSTCONIC_WERROR) target_compile_options(${name} PRIVATE - Werror)
                        endif() if (ROBUSTCONIC_SANITIZE) target_compile_options(
                            ${name} PRIVATE - O1 -
                                g1 - fsanitize = address,
                            undefined -
                                fno - sanitize - recover =
                                all - DRC_SMALL_CODE) target_link_options(${name} PRIVATE - fsanitize = address,
                                                                          undefined) endif()
                            install(TARGETS ${name} LIBRARY DESTINATION robustconic / kernel) endfunction()

                                function(check_processor result condition) check_cxx_source_runs(
                                    "#include \"${CMAKE_CURRENT_SOURCE_DIR}/processor.hpp\"\nint main() { return "
                                    "!${condition}; }" ${result}) endfunction()

                                    set(AVX2 - mavx2 -
                                        mfma) set(AVX512 - mavx512f - mavx512dq - mavx512vl - mfma - mprefer -
                                                      vector - width = 512)
#Beside a vector kernel for this very machine, the portable one is a spare, and is built for a short wait.
                                        set(SPARE - Og - DRC_SMALL_CODE)

                                            check_cxx_source_compiles(
                                                "#if !defined(__x86_64__)\n#error\n#endif\nint main() "
                                                "{}" TARGET_IS_X86_64) if (NOT TARGET_IS_X86_64) add_kernel(_portable)
                                                elseif(ROBUSTCONIC_ALL_KERNELS OR CMAKE_CROSSCOMPILING) add_kernel(
                                                    _portable) add_kernel(_avx2 ${
                                                    AVX2}) add_kernel(_avx512 ${
                                                    AVX512}) else() check_processor(RUNS_AVX2 "rc::runs_avx2()")
                                                    check_processor(RUNS_AVX512 "rc::runs_avx512()") if (RUNS_AVX512)
                                                        add_kernel(_avx512 ${AVX512}) add_kernel(_portable ${
                                                            SPARE}) elseif(RUNS_AVX2) add_kernel(_avx2 ${
                                                            AVX2}) add_kernel(_portable ${
                                                            SPARE}) else() add_kernel(_portable) endif() endif()

#No hot loop runs in nanobind's own library.
                                                            foreach (library nanobind - static nanobind - static -
                                                                     abi3) if (TARGET ${library})
                                                                set_target_properties(${library} PROPERTIES UNITY_BUILD
                                                                                          ON UNITY_BUILD_BATCH_SIZE 0)
                                                                    target_compile_options(${library} PRIVATE - O1)
                                                                        endif() endforeach()
