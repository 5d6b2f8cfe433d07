"""The methods behind `EquilibriumAnalysis`: exact elimination, numeric search and continuation."""
