"""The front end for model files: XGBoost JSON and UBJSON, LightGBM text, and ONNX."""
