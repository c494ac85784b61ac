// Gives Herwig's Matchbox the trees and correlations of libraries from `colorsum export`.
// README.md has the steps to build and run it.

#include <dlfcn.h>

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "Herwig/MatrixElement/Matchbox/Base/MatchboxOLPME.h"
#include "ThePEG/Interface/ParVector.h"
#include "ThePEG/Persistency/PersistentIStream.h"
#include "ThePEG/Persistency/PersistentOStream.h"
#include "ThePEG/StandardModel/StandardModelBase.h"
#include "ThePEG/Utilities/DescribeClass.h"
#include "colorsum.h"

namespace colorsum {

using namespace Herwig;

// One exported library. Libraries are loaded by path, so they may all have the same functions.
class Library {
    void *file;
    UmamiHandle handle = nullptr;

    static void *load(const std::string &path) {
        void *file = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
        if (!file) throw Exception() << "colorsum: " << dlerror() << Exception::abortnow;
        return file;
    }

  public:
#define FUNCTION(name) decltype(&::name) name = (decltype(&::name))dlsym(file, #name)
    FUNCTION(umami_initialize);
    FUNCTION(umami_get_parameter);
    FUNCTION(umami_get_meta);
    FUNCTION(colorsum_message);
    FUNCTION(colorsum_find_flavor);
    FUNCTION(colorsum_values);
    FUNCTION(colorsum_pair_correlated);
    FUNCTION(colorsum_spin_tensor);
#undef FUNCTION
    int legs = 0;

    explicit Library(const std::string &path) : file(load(path)) {
        if (!colorsum_spin_tensor)
            throw Exception() << "colorsum: " << path << " is no library of this release"
                              << Exception::abortnow;
        check(umami_initialize(&handle, ""));
        check(umami_get_meta(UMAMI_META_PARTICLE_COUNT, &legs));
    }

    template <typename Function, typename... Arguments>
    void call(Function function, Arguments... arguments) const {
        check(function(handle, arguments...));
    }

    // A library knows only the parameters that it depends on.
    void require(const char *name, double herwigs) const {
        double ours;
        if (umami_get_parameter(handle, name, &ours, nullptr) != UMAMI_SUCCESS) return;
        if (std::abs(ours - herwigs) > 1e-6 * ours)
            throw Exception() << "colorsum: a library has " << name << " = " << ours
                              << ", but Herwig has " << herwigs << Exception::abortnow;
    }

    void check(UmamiStatus status) const {
        if (status != UMAMI_SUCCESS)
            throw Exception() << "colorsum: " << colorsum_message(handle) << Exception::runerror;
    }
};

// Where one of Herwig's subprocesses is.
struct Subprocess {
    const Library *library;
    int flavor;
    std::vector<int> places;  // of each of Herwig's legs in the library
};

class Amplitude : public MatchboxOLPME {
  public:
    bool hasInitialAverage() const override { return true; }
    bool hasFinalStateSymmetry() const override { return true; }
    bool haveOneLoop() const override { return false; }
    bool isOLPLoop() const override { return false; }

    // A library needs no contract, and is opened by its first use.
    void startOLP(const std::string &, int &status) override { status = 1; }
    bool startOLP(const std::map<std::pair<Process, int>, int> &) override { return true; }

    void evalSubProcess() const override {
        const Subprocess &current = subprocess();
        double value;
        current.library->call(current.library->colorsum_values, current.flavor, 1,
                              momenta(current).data(), nullptr, SM().alphaS(), &value);
        lastTreeME2(value * unit());
    }

    void evalColourCorrelator(std::pair<int, int> legs) const override {
        double value;
        correlate(&Library::colorsum_pair_correlated, legs, &value);
        lastColourCorrelator(legs, value * unit());
    }

    // Herwig's splitting kernel is diagonal * g + q q / scale, and the emitter is a gluon.
    double spinColourCorrelatedME2(std::pair<int, int> legs,
                                   const SpinCorrelationTensor &kernel) const override {
        double tensor[4][4];
        correlate(&Library::colorsum_spin_tensor, legs, tensor[0]);
        const Lorentz5Momentum &vector = kernel.momentum();
        const double q[] = {0, vector.x() / GeV, vector.y() / GeV, vector.z() / GeV};
        double trace = 0, along = 0;
        for (int mu = 1; mu < 4; mu++) {  // the tensor has no time components
            trace += tensor[mu][mu];
            for (int nu = 1; nu < 4; nu++) along += q[mu] * tensor[mu][nu] * q[nu];
        }
        return (along * GeV2 / kernel.scale() - kernel.diagonal() * trace) * unit() / SM().Nc();
    }

    // Only the base class's version of the function above would call this.
    void evalSpinColourCorrelator(std::pair<int, int>) const override {}

    void persistentOutput(PersistentOStream &stream) const { stream << paths; }
    void persistentInput(PersistentIStream &stream, int) { stream >> paths; }

    static void Init() {
        static ParVector<Amplitude, std::string> libraries(
            "Libraries", "The paths of libraries from colorsum export.", &Amplitude::paths, -1, "",
            "", "", false, false, Interface::nolimits);
    }

  protected:
    IBPtr clone() const override { return new_ptr(*this); }
    IBPtr fullclone() const override { return new_ptr(*this); }

  private:
    std::vector<std::string> paths;
    mutable std::map<cPDVector, Subprocess> known;

    // Herwig copies this object for each subprocess, and the copies share the libraries.
    static const Library &library(const std::string &path) {
        static std::map<std::string, Library> opened;
        return opened.try_emplace(path, path).first->second;
    }

    const Subprocess &subprocess() const {
        auto found = known.find(mePartonData());
        if (found == known.end()) found = known.emplace(mePartonData(), find()).first;
        return found->second;
    }

    Subprocess find() const {
        std::vector<int> codes;
        for (const auto &particle : mePartonData()) codes.push_back(particle->id());
        std::vector<int> legs(codes.size());
        for (const std::string &path : paths) {
            Subprocess found{&library(path), -1, legs};
            if (found.library->legs != int(codes.size())) continue;
            if (found.library->colorsum_find_flavor(codes.data(), &found.flavor, legs.data()))
                continue;
            for (size_t place = 0; place < legs.size(); place++) found.places[legs[place]] = place;
            checkTheory(*found.library);
            return found;
        }
        std::string process;
        for (int code : codes) process += " " + std::to_string(code);
        throw Exception() << "colorsum: no library has the process" << process
                          << Exception::abortnow;
    }

    void checkTheory(const Library &exported) const {
        unsigned colorless = 0;
        for (const auto &particle : mePartonData()) colorless += !particle->coloured();
        if (orderInGem() != colorless)
            throw Exception() << "colorsum: between partons there is only QCD, so OrderInAlphaEW "
                              << "must be " << colorless << Exception::abortnow;
        const tcPDPtr z = getParticleData(23), w = getParticleData(24);
        exported.require("mz", z->hardProcessMass() / GeV);
        exported.require("wz", z->hardProcessWidth() / GeV);
        exported.require("mw", w->hardProcessMass() / GeV);
        exported.require("ww", w->hardProcessWidth() / GeV);
        exported.require("alpha", SM().alphaEMMZ());
        exported.require("sin2", SM().sin2ThetaW());
    }

    std::vector<double> momenta(const Subprocess &current) const {
        std::vector<double> numbers(4 * current.places.size());
        for (size_t leg = 0; leg < current.places.size(); leg++) {
            const Lorentz5Momentum &p = meMomenta()[leg];
            double *row = &numbers[4 * current.places[leg]];
            row[0] = p.t() / GeV, row[1] = p.x() / GeV, row[2] = p.y() / GeV, row[3] = p.z() / GeV;
        }
        return numbers;
    }

    template <typename Member>
    void correlate(Member function, std::pair<int, int> legs, double *values) const {
        const Subprocess &current = subprocess();
        current.library->call(current.library->*function, current.flavor, 1, momenta(current).data(),
                              current.places[legs.first], current.places[legs.second], nullptr,
                              SM().alphaS(), values);
    }

    // Matchbox wants matrix elements without dimension.
    double unit() const { return std::pow(lastSHat() / GeV2, int(mePartonData().size()) - 4); }
};

DescribeClass<Amplitude, MatchboxOLPME> description("colorsum::Amplitude", "ColorsumAmplitude.so");

}  // namespace colorsum
