cmake_minimum_required(VERSION 3.20...4.0)
project(robustconic_kernel LANGUAGES CXX)

option(ROBUSTCONIC_ALL_KERNELS "Build for every processor of this architecture, not only for this machine" OFF)
option(ROBUSTCONIC_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(ROBUSTCONIC_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "The kernel uses the vector extensions of GCC and Clang; ${CMAKE_CXX_COMPILER_ID} lacks them.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

# An editable install keeps its build folder, so that the next one compiles only what has changed. But pip unpacks
# nanobind in a new place each time, so it is copied here; and scikit-build-core then clears this folder's CMakeFiles,
# so the targets belong to a subfolder.
if(SKBUILD_STATE STREQUAL "editable")
  file(GLOB_RECURSE files RELATIVE ${NB_DIR} ${NB_DIR}/cmake/* ${NB_DIR}/ext/* ${NB_DIR}/include/* ${NB_DIR}/src/*)
  foreach(file ${files})
    configure_file(${NB_DIR}/${file} nanobind/${file} COPYONLY)
  endforeach()
  set(NB_DIR ${CMAKE_BINARY_DIR}/nanobind)
endif()
add_subdirectory(binding)
