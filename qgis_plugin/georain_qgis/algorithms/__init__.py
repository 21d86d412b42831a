"""The Processing provider. Each algorithm has its own file and extends `base.EngineAlgorithm`."""
