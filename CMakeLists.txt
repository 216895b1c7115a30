cmake_minimum_required(VERSION 3.16)
project(Pergola VERSION 0.1.0 DESCRIPTION "Distributed graph rewriting engine" LANGUAGES C)

option(PERGOLA_TESTS "Build the tests, which need cmocka" OFF)
# Someone who builds the tests is about to link often, so then it must be asked for.
string(COMPARE EQUAL "${PERGOLA_TESTS}" OFF lto_by_default)
option(PERGOLA_LTO "Optimise a release build at link time, where the compiler can" ${lto_by_default})
option(PERGOLA_WERROR "Treat compiler warnings as errors" OFF)
set(PERGOLA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_definitions(_GNU_SOURCE PERGOLA_VERSION="${PROJECT_VERSION}")
# Contracting a * b + c into one instruction would make results differ between machines.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wformat=2
                    -Wvla -ffp-contract=off)
if(PERGOLA_WERROR)
  add_compile_options(-Werror)
endif()
if(PERGOLA_SANITIZE)
  add_compile_options(-fsanitize=${PERGOLA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -O1)
  add_link_options(-fsanitize=${PERGOLA_SANITIZE})
endif()

if(PERGOLA_LTO AND CMAKE_BUILD_TYPE MATCHES "^Rel" AND NOT PERGOLA_SANITIZE)
  include(CheckIPOSupported)
  check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
  if(CMAKE_INTERPROCEDURAL_OPTIMIZATION AND PERGOLA_TESTS AND CMAKE_C_COMPILER_ID STREQUAL GNU)
    # The objects hold machine code too, so that each test program links without being optimised again.
    add_compile_options(-ffat-lto-objects)
    set(test_link_options -fno-lto)
  endif()
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_search_module(MSGPACK REQUIRED IMPORTED_TARGET msgpack-c msgpack)
pkg_search_module(nauty REQUIRED IMPORTED_TARGET nauty libnauty)
foreach(module libzmq libzstd libxxhash jansson lmdb expat libedit libsodium)
  pkg_check_modules(${module} REQUIRED IMPORTED_TARGET ${module})
endforeach()

include(CheckCSourceCompiles)
# Stops with the reason unless the program links. A failure is not remembered, so that mending its cause is enough.
function(pergola_require name libraries program reason)
  set(CMAKE_REQUIRED_LIBRARIES ${libraries})
  check_c_source_compiles("${program}" ${name})
  if(NOT ${name})
    unset(${name} CACHE)
    message(FATAL_ERROR "${reason}")
  endif()
endfunction()

pergola_require(PERGOLA_HAS_GLIBC "" "#include <gnu/libc-version.h>
  int main(void) { return !gnu_get_libc_version(); }"
  "Pergola needs the GNU C library, glibc. Another, such as musl, will not do.")
# The linker refuses to take a thread-local variable for a plain one, so the library must agree with its header.
pergola_require(PERGOLA_HAS_THREAD_LOCAL_NAUTY PkgConfig::nauty "#include <nauty.h>
  _Static_assert(HAVE_TLS, \"\");
  int main(void) { return labelorg; }"
  "This nauty is not thread-local, so it would crash when two threads use it. Install Debian's or Ubuntu's package, or \
configure nauty with --enable-tls and name the folder of its .pc file in PKG_CONFIG_PATH.")

# Each folder is a library, and links only what it may use.
function(pergola_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/client/main\\.c$")
  add_library(pergola_${folder} STATIC ${sources})
  target_include_directories(pergola_${folder} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(pergola_${folder} PUBLIC ${ARGN})
endfunction()

pergola_folder(proto PkgConfig::libzmq PkgConfig::MSGPACK PkgConfig::libxxhash PkgConfig::libzstd
               PkgConfig::jansson Threads::Threads m)
target_link_options(pergola_proto INTERFACE LINKER:--wrap=free) # for proto/base/account.c
pergola_folder(store pergola_proto PkgConfig::lmdb)
pergola_folder(worker pergola_proto PkgConfig::nauty)
pergola_folder(coordinator pergola_proto pergola_store)
pergola_folder(client pergola_coordinator pergola_worker PkgConfig::expat PkgConfig::libedit PkgConfig::libsodium)

# The style and the script of `pergola report`, and the notebook's help, are embedded as arrays of bytes.
foreach(asset client/look/report/page.css client/look/report/page.js docs/language.md)
  get_filename_component(name ${asset} NAME)
  string(MAKE_C_IDENTIFIER ${name} name)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${asset})
  file(READ ${PROJECT_SOURCE_DIR}/${asset} digits HEX)
  string(REGEX REPLACE "(..)" "0x\\1," ${name} ${digits})
endforeach()
configure_file(client/assets.c.in assets.c @ONLY)
target_sources(pergola_client PRIVATE ${PROJECT_BINARY_DIR}/assets.c)

add_executable(pergola client/main.c)
target_link_libraries(pergola PRIVATE pergola_client)
include(deploy/install.cmake)

if(PERGOLA_TESTS)
  enable_testing()
  if(test_link_options)
    set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
    add_link_options(${test_link_options})
  endif()
  add_subdirectory(tests)
endif()
