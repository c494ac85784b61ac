# `make three-jets` or `make z-jet` integrates that example with Herwig; README.md has the details.
# These are the parameters of common.in, where Herwig derives alpha from Fermi's constant.
EXPORT = colorsum export --electroweak mz=91.1876,wz=2.4952,mw=80.377,ww=2.085,alpha=0.00756608054591

three-jets: BORN = e- e+ > 3j
three-jets: REAL = e- e+ > 4j
z-jet: BORN = p p > e+ e- j
z-jet: REAL = p p > e+ e- 2j

.PHONY: three-jets z-jet
three-jets z-jet:
	$(EXPORT) "$(BORN)" --correlations -o born
	$(EXPORT) "$(REAL)" -o real
	$(MAKE) ColorsumAmplitude.so
	Herwig read $@.in

ColorsumAmplitude.so: ColorsumAmplitude.cc
	$(CXX) -std=c++17 -O2 -shared -fPIC $$(herwig-config --cppflags) -Iborn $< -o $@ -ldl
