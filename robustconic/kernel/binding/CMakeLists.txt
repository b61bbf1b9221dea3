# The compiler's macros tell the architecture, and with -march=native what this machine can run. CMake's own checks
# would take a second each.
function(read_macros result)
  separate_arguments(flags NATIVE_COMMAND "${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS}")
  if(CMAKE_CXX_COMPILER_TARGET)
    list(APPEND flags --target=${CMAKE_CXX_COMPILER_TARGET})
  endif()
  foreach(architecture ${CMAKE_OSX_ARCHITECTURES})
    list(APPEND flags -arch ${architecture})
  endforeach()
  file(TOUCH ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} ${flags} ${ARGN} -dM -E ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp
                  OUTPUT_VARIABLE macros ERROR_QUIET)
  set(${result} "${macros}" PARENT_SCOPE)
endfunction()

read_macros(TARGET_MACROS)
read_macros(NATIVE_MACROS -march=native)

# Without the first, GCC 12 loses writes that a recursive method makes through a member pointer (seen in rules/arcs.hpp
# on AArch64). Without the second, it clears small arrays with a slow instruction.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 11)
  list(APPEND OPTIONAL_FLAGS -fno-ipa-modref)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND TARGET_MACROS MATCHES "__x86_64__")
  list(APPEND OPTIONAL_FLAGS -mstringop-strategy=vector_loop)
endif()

file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
set_source_files_properties(deep.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

function(add_kernel name)
  nanobind_add_module(${name} STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN robustconic ${SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_options(${name} PRIVATE $<$<BOOL:${UNIX}>:-pthread>)
  target_compile_definitions(${name} PRIVATE RC_MODULE=${name})
  # Error-free transforms need each operation rounded exactly as written.
  target_compile_options(${name} PRIVATE -O2 -fno-fast-math -ffp-contract=off -fno-math-errno -Wall -Wextra ${ARGN})
  target_compile_options(${name} PRIVATE ${OPTIONAL_FLAGS})
  # With CMAKE_UNITY_BUILD the parts make one unit, and the headers that they share are compiled once.
  set_target_properties(${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  if(ROBUSTCONIC_WERROR)
    target_compile_options(${name} PRIVATE -Werror)
  endif()
  if(ROBUSTCONIC_SANITIZE)
    target_compile_options(${name} PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DRC_SMALL_CODE)
    target_link_options(${name} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION robustconic/kernel)
endfunction()

set(AVX2 -mavx2 -mfma)
set(AVX512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
# Beside a vector kernel for this very machine, the portable one is a spare, and is built for a short wait.
set(SPARE -Og -DRC_SMALL_CODE)

if(NOT TARGET_MACROS MATCHES "__x86_64__")
  add_kernel(_portable)
elseif(ROBUSTCONIC_ALL_KERNELS OR CMAKE_CROSSCOMPILING)
  add_kernel(_portable)
  add_kernel(_avx2 ${AVX2})
  add_kernel(_avx512 ${AVX512})
elseif(NATIVE_MACROS MATCHES "__AVX512DQ__" AND NATIVE_MACROS MATCHES "__AVX512VL__")
  add_kernel(_avx512 ${AVX512})
  add_kernel(_portable ${SPARE})
elseif(NATIVE_MACROS MATCHES "__AVX2__" AND NATIVE_MACROS MATCHES "__FMA__")
  add_kernel(_avx2 ${AVX2})
  add_kernel(_portable ${SPARE})
else()
  add_kernel(_portable)
endif()

# No hot loop runs in nanobind's own library.
foreach(library nanobind-static nanobind-static-abi3)
  if(TARGET ${library})
    set_target_properties(${library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_compile_options(${library} PRIVATE -O1)
  endif()
endforeach()
