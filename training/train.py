"""Trains the DD-Model on the output of particle_sets, and writes its weights and the test's reference outputs."""
import sys
import textwrap
from pathlib import Path

import numpy as np
import torch
from model import FIXED_POINT, DdModel
from torch import Tensor, nn

ROOT = Path(__file__).resolve().parent.parent
SIDE = 128
EPOCHS = 10
BATCH = 64


def read_sets(path: Path) -> tuple[Tensor, Tensor]:
    records = np.fromfile(path, np.uint8).reshape(-1, 1 + SIDE * SIDE // 8)
    images = np.unpackbits(records[:, 1:], axis=1).reshape(-1, 1, SIDE, SIDE)
    return torch.from_numpy(images), torch.from_numpy(records[:, 0].astype(np.int64))


def train(model: DdModel, images: Tensor, labels: Tensor) -> None:
    optimizer = torch.optim.Adam(model.parameters())
    batches = len(labels) // BATCH
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 3e-3, total_steps=EPOCHS * batches)
    for epoch in range(EPOCHS):
        right = 0
        for step, batch in enumerate(torch.randperm(len(labels))[:batches * BATCH].split(BATCH)):
            scores = model(images[batch].float().rot90(step % 4, (2, 3)))
            optimizer.zero_grad()
            nn.functional.cross_entropy(scores, labels[batch], label_smoothing=0.02).backward()
            optimizer.step()
            schedule.step()
            right += int((scores.argmax(1) == labels[batch]).sum())
        print(f"epoch {epoch + 1}: {right / (batches * BATCH):.3f} right", flush=True)


def write_list(path: Path, what: str, items: list[str]) -> None:
    lines = textwrap.wrap(" ".join(item + "," for item in items), 120)
    path.write_text("\n".join([f"// {what}. Written by training/run.sh.", *lines, ""]))


def reference_image(length: int) -> Tensor:
    """What particle_image makes of test clouds: `length` particles on a slanted line, each alone in its pixel."""
    image = torch.zeros(1, 1, SIDE, SIDE)
    for i in range(length):
        first = 1 if i == 0 else 0  # The first lies just before a pixel's border, the others just after.
        image[0, 0, SIDE // 2 + 2 * i - (length - 1) - first, SIDE // 2 + 4 * i - 2 * (length - 1) - first] = 1
    return image


def main() -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)  # The order of sums, and so the result, would depend on the count.
    model = DdModel()
    train(model, *read_sets(Path(sys.argv[1])))
    model.freeze()
    weights = (torch.cat(list(model.weights())) * FIXED_POINT).round().long().tolist()
    write_list(ROOT / "include/degen/particle/detail/dd_weights.inc", "The DD-Model's weights, times 2048",
               [str(weight) for weight in weights])
    outputs = [float(model(reference_image(length)).softmax(1)[0, 1]) for length in range(3, 23)]
    write_list(ROOT / "tests/particle/dd_reference.inc", "PyTorch's probabilities for lines of 3 to 22 particles",
               [f"{output:.7f}" for output in outputs])


if __name__ == "__main__":
    main()
