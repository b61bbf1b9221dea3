cmake_minimum_required(VERSION 3.20...4.0)
project(robustconic_kernel LANGUAGES CXX)

option(ROBUSTCONIC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(ROBUSTCONIC_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The kernel uses the vector extensions of GCC and Clang; ${CMAKE_CXX_COMPILER_ID} lacks them.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles("
  #if !defined(__x86_64__)
  #error
  #endif
  int main() {}" TARGET_IS_X86_64)

# Where the compiler has them. Without the first, GCC 12 loses writes that a recursive method makes through a member
# pointer (seen in rules/arcs.hpp on AArch64). Without the second, it clears small arrays with a slow instruction.
include(CheckCXXCompilerFlag)
foreach(flag -fno-ipa-modref -mstringop-strategy=vector_loop)
  string(MAKE_C_IDENTIFIER HAS${flag} has_flag)
  check_cxx_compiler_flag(${flag} ${has_flag})
  if(${has_flag})
    list(APPEND OPTIONAL_FLAGS ${flag})
  endif()
endforeach()

file(GLOB SOURCES CONFIGURE_DEPENDS binding/*.cpp)

function(add_kernel name)
  nanobind_add_module(${name} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN robustconic ${SOURCES})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE Threads::Threads)
  target_compile_definitions(${name} PRIVATE RC_MODULE=${name} $<$<BOOL:${TARGET_IS_X86_64}>:RC_X86_BUILDS>)
  # Error-free transforms need each operation rounded exactly as written.
  target_compile_options(${name} PRIVATE -O2 -fno-fast-math -ffp-contract=off -fno-math-errno -Wall -Wextra ${ARGN})
  target_compile_options(${name} PRIVATE ${OPTIONAL_FLAGS})
  if(ROBUSTCONIC_WERROR)
    target_compile_options(${name} PRIVATE -Werror)
  endif()
  if(ROBUSTCONIC_SANITIZE)
    target_compile_options(${name} PRIVATE -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DRC_SMALL_CODE)
    target_link_options(${name} PRIVATE -fsanitize=address,undefined)
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION robustconic/kernel)
endfunction()

add_kernel(_portable)
if(TARGET_IS_X86_64)
  add_kernel(_avx2 -mavx2 -mfma)
  add_kernel(_avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
