"""The DD-Model in PyTorch: the twin of include/degen/particle/dd_model.hpp."""
from typing import Iterator

import torch
from torch import Tensor, nn

WIDTH = 24
FIXED_POINT = 2048


class Convolution(nn.Module):
    """A convolution and its batch normalisation."""

    def __init__(self, inputs: int, outputs: int, kernel: int, stride: int) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2)
        self.norm: nn.Module = nn.BatchNorm2d(outputs)

    def forward(self, images: Tensor) -> Tensor:
        return self.norm(self.convolution(images))

    def fold(self) -> None:
        self.convolution = nn.utils.fusion.fuse_conv_bn_eval(self.convolution, self.norm)
        self.norm = nn.Identity()


class ResidualBlock(nn.Module):
    def __init__(self, inputs: int, outputs: int, stride: int) -> None:
        super().__init__()
        self.first = Convolution(inputs, outputs, 3, stride)
        self.second = Convolution(outputs, outputs, 3, 1)
        self.shortcut = Convolution(inputs, outputs, 1, stride)

    def forward(self, images: Tensor) -> Tensor:
        return torch.relu(self.second(torch.relu(self.first(images))) + self.shortcut(images))


class DdModel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.stem = Convolution(1, 8, 7, 2)
        self.blocks = nn.Sequential(ResidualBlock(8, 8, 1), ResidualBlock(8, 12, 2), ResidualBlock(12, 16, 2),
                                    ResidualBlock(16, WIDTH, 2))
        self.embedding = nn.Linear(WIDTH, WIDTH)
        self.positions = nn.Parameter(0.1 * torch.randn(16, WIDTH))
        self.encoder = nn.TransformerEncoderLayer(WIDTH, 2, 2 * WIDTH, dropout=0.0, batch_first=True)
        self.head = nn.Linear(WIDTH, 2)

    def forward(self, images: Tensor) -> Tensor:
        features = self.blocks(torch.relu(nn.functional.max_pool2d(self.stem(images), 2)))
        tokens = self.embedding(features.flatten(2).transpose(1, 2)) + self.positions
        return self.head(self.encoder(tokens).mean(1))

    def convolutions(self) -> list[Convolution]:
        return [module for module in self.modules() if isinstance(module, Convolution)]

    @torch.no_grad()
    def freeze(self) -> None:
        """Makes the model what the C++ runs: normalisations folded in, and weights rounded to fixed point."""
        self.eval()
        for convolution in self.convolutions():
            convolution.fold()
        for parameter in self.parameters():
            parameter.copy_((parameter * FIXED_POINT).round().clamp(-32767, 32767) / FIXED_POINT)

    def weights(self) -> Iterator[Tensor]:
        """Flat, in the order that the C++ reads them: matrices column by column, a window's channels innermost."""
        for layer in self.convolutions():
            yield layer.convolution.weight.permute(2, 3, 1, 0).flatten()
            yield layer.convolution.get_parameter("bias")
        attention, encoder = self.encoder.self_attn, self.encoder
        yield from (self.embedding.weight.t().flatten(), self.embedding.bias, self.positions.flatten(),
                    attention.in_proj_weight.t().flatten(), attention.in_proj_bias)
        for part in (attention.out_proj, encoder.norm1, encoder.linear1, encoder.linear2, encoder.norm2, self.head):
            yield from (part.get_parameter("weight").t().flatten(), part.get_parameter("bias"))
